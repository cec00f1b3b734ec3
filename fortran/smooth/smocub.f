C     SMOCUB turns a solution from CHOL1D into cubic pieces, by way of
C     F = Y - C D**2 Q U and F'' = 6 P U at the data points.
C
C     Y, DY, NPOINT  as in SMOOTH
C     P       in     the parameter that CHOL1D was given
C     C       in     6(1-P), as accurately as the caller knows it
C     V       in     columns 4 and 5 from SETUPQ
C     A       inout  Q U in column 1 and U in column 3; then as SMOOTH
C                    returns it
C     INFO    out    0, -1 or 3, as in SMOOTX
      SUBROUTINE SMOCUB(Y, DY, NPOINT, P, C, V, A, INFO)
      IMPLICIT NONE
      INTEGER NPOINT, INFO
      REAL Y(NPOINT), DY(NPOINT), P, C, V(NPOINT,7), A(NPOINT,4)
      INTEGER I, J, LAST
      REAL H, SLIP

      LAST = NPOINT - 1
      DO 10 I = 1, NPOINT
         A(I,1) = Y(I) - C*(DY(I)*DY(I))*A(I,1)
         A(I,3) = (6.0*P)*A(I,3)
   10 CONTINUE
      DO 20 I = 1, LAST
         H = V(I,4)
         A(I,4) = (A(I+1,3) - A(I,3))/H
         A(I,2) = (A(I+1,1) - A(I,1))/H - (A(I,3) + A(I,4)/3.0*H)/2.0*H
   20 CONTINUE

C     The original leaves these two undefined.  They describe the line
C     that continues the spline to the right (SMO-8).
      A(NPOINT,2) = A(LAST,2) + A(LAST,3)/2.0*V(LAST,4)
      A(NPOINT,4) = 0.0

C     CHOL1D formed its own C from the rounded P.  Report it if that
C     moved a diagonal entry by more than the search's 1% (SMO-9).
      INFO = 0
      SLIP = ABS(6.0*(1.0 - P) - C)
      DO 30 I = 2, LAST
         IF (SLIP*V(I,5) .GT.
     +       0.01*(C*V(I,5) + 2.0*P*(V(I-1,4) + V(I,4)))) INFO = -1
   30 CONTINUE

C     Only a finite number gives zero when taken from itself.
      DO 50 J = 1, 4
         DO 40 I = 1, NPOINT
            IF (A(I,J) - A(I,J) .NE. 0.0) INFO = 3
   40    CONTINUE
   50 CONTINUE
      END
