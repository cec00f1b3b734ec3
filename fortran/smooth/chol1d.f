C     CHOL1D solves  (6(1-P) Q'D**2 Q + P R) U = Q'Y  by a band L D L'
C     factorisation without pivoting.  R is tridiagonal, with diagonal
C     2(H(I-1)+H(I)) and off-diagonal H(I); the manual page has Q in its
C     place (SMO-1).  For Q, D and H see SETUPQ.  The matrix is badly
C     conditioned under heavy smoothing and with close X (SMO-10).
C
C     P       in     smoothing parameter, 0 (line) to 1 (interpolant)
C     V       inout  columns 4-7 from SETUPQ, left as they are.  Rows
C                    2..NPOINT-1 of column 1 get the pivots, and of
C                    columns 2 and 3 the two subdiagonals of L
C     QTY     in     Q'Y from SETUPQ
C     NPOINT  in     number of points; below 3 nothing is done (SMO-3)
C     NCOL    in     has no effect (SMO-11)
C     U       out    the solution, with U(1) = U(NPOINT) = 0
C     QU      out    Q U
      SUBROUTINE CHOL1D(P, V, QTY, NPOINT, NCOL, U, QU)
      IMPLICIT NONE
      INTEGER NPOINT, NCOL
      REAL P, V(NPOINT,7), QTY(NPOINT), U(NPOINT), QU(NPOINT)
      INTEGER I, LAST
      REAL C, FIRST, SECOND, SLEFT, SRIGHT

C     Naming NCOL keeps compilers from warning that it is unused.
      IF (NCOL .NE. 1) CONTINUE
      IF (NPOINT .LT. 3) RETURN
      LAST = NPOINT - 1

      C = 6.0*(1.0 - P)
      DO 10 I = 2, LAST
         V(I,1) = C*V(I,5) + (2.0*P)*(V(I-1,4) + V(I,4))
         V(I,2) = C*V(I,6) + P*V(I,4)
         V(I,3) = C*V(I,7)
         U(I) = QTY(I)
   10 CONTINUE
      U(1) = 0.0
      U(NPOINT) = 0.0

C     Eliminate unknown I from the two rows below it.
      DO 20 I = 2, LAST - 1
         FIRST = V(I,2)/V(I,1)
         SECOND = V(I,3)/V(I,1)
         V(I+1,1) = V(I+1,1) - FIRST*V(I,2)
         V(I+1,2) = V(I+1,2) - FIRST*V(I,3)
         IF (I + 2 .LE. LAST) V(I+2,1) = V(I+2,1) - SECOND*V(I,3)
         V(I,2) = FIRST
         V(I,3) = SECOND
         U(I+1) = U(I+1) - FIRST*U(I)
         IF (I .GT. 2) U(I+1) = U(I+1) - V(I-1,3)*U(I-1)
   20 CONTINUE

      U(LAST) = U(LAST)/V(LAST,1)
      DO 30 I = LAST - 1, 2, -1
         U(I) = U(I)/V(I,1) - V(I,2)*U(I+1) - V(I,3)*U(I+2)
   30 CONTINUE

C     Q U is the change in slope of the broken line through U, taken to
C     be level outside the data.
      SLEFT = 0.0
      DO 40 I = 1, LAST
         SRIGHT = (U(I+1) - U(I))/V(I,4)
         QU(I) = SRIGHT - SLEFT
         SLEFT = SRIGHT
   40 CONTINUE
      QU(NPOINT) = -SLEFT
      END
