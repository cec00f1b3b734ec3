C     SETUPQ forms the parts of the system
C         (6(1-P) Q'D**2 Q + P R) U = Q'Y
C     that do not depend on P (de Boor 1978, chapter XIV).  With the
C     gaps H(I) = X(I+1)-X(I), column I of Q, for I = 2..NPOINT-1,
C     holds 1/H(I-1), -1/H(I-1)-1/H(I), 1/H(I) in rows I-1, I, I+1.
C     D is the diagonal matrix of DY.
C
C     X       in   abscissae, strictly increasing
C     DY      in   uncertainties of Y
C     Y       in   ordinates
C     NPOINT  in   number of points; below 3 nothing is done (SMO-3)
C     V       out  column 4, rows 1..NPOINT-1: H.  Rows 2..NPOINT-1 of
C                  columns 1-3: the three bands of Q'D; of columns 5-7:
C                  the diagonal and two superdiagonals of Q'D**2 Q
C     QTY     out  Q'Y, in rows 2..NPOINT-1
      SUBROUTINE SETUPQ(X, DY, Y, NPOINT, V, QTY)
      IMPLICIT NONE
      INTEGER NPOINT
      REAL X(NPOINT), DY(NPOINT), Y(NPOINT), V(NPOINT,7), QTY(NPOINT)
      INTEGER I
      REAL HLEFT, HRIGHT

      IF (NPOINT .LT. 3) RETURN
      DO 10 I = 1, NPOINT - 1
         V(I,4) = X(I+1) - X(I)
   10 CONTINUE

      DO 20 I = 2, NPOINT - 1
         HLEFT = V(I-1,4)
         HRIGHT = V(I,4)
         QTY(I) = (Y(I+1) - Y(I))/HRIGHT - (Y(I) - Y(I-1))/HLEFT
         V(I,1) = DY(I-1)/HLEFT
         V(I,2) = -(DY(I)/HRIGHT + DY(I)/HLEFT)
         V(I,3) = DY(I+1)/HRIGHT
   20 CONTINUE

C     Row I of Q'D overlaps only itself and the next two rows.
      DO 30 I = 2, NPOINT - 1
         V(I,5) = V(I,1)*V(I,1) + V(I,2)*V(I,2) + V(I,3)*V(I,3)
         V(I,6) = 0.0
         V(I,7) = 0.0
         IF (I + 1 .LT. NPOINT)
     +      V(I,6) = V(I,2)*V(I+1,1) + V(I,3)*V(I+1,2)
         IF (I + 2 .LT. NPOINT) V(I,7) = V(I,3)*V(I+2,1)
   30 CONTINUE
      END
