C     Smooths a cubic B-spline, sampled at 61 points and rounded to two
C     decimals, for seven bounds S (de Boor 1978, chapter XIV, example
C     1).  It links with the double precision library.
      PROGRAM SMEXAM
      IMPLICIT NONE
      INTEGER NPOINT, MIDDLE
      PARAMETER (NPOINT = 61, MIDDLE = 31)
      DOUBLE PRECISION X(NPOINT), Y(NPOINT), DY(NPOINT), V(NPOINT,7),
     +   A(NPOINT,4), S, SFP
      INTEGER I, J
      DOUBLE PRECISION BUMP, SMOOTH
      EXTERNAL BUMP, SMOOTH

      DO 10 I = 1, NPOINT
         X(I) = (I - 1) / 1D1
         Y(I) = ANINT(1D2*BUMP(X(I))) / 1D2
         DY(I) = 5D-3
   10 CONTINUE

      WRITE (*, '(5A13)') 'S', 'SFP', 'F(3)', 'F''(3)', 'F''''(3)'
      DO 20 I = 5, -1, -1
         S = 6*1D1**I
         SFP = SMOOTH(X, Y, DY, NPOINT, S, V, A)
         IF (SFP .LT. 0D0) THEN
            WRITE (*, '(A, I2)') ' SMOOTH failed: INFO =', NINT(-SFP)
            STOP 1
         END IF
         WRITE (*, '(1P, 2E13.5, 0P, 3F13.7)') S, SFP,
     +      (A(MIDDLE,J), J = 1, 3)
   20 CONTINUE
      END

C     BUMP is the cubic B-spline with knots 0, 1, 3, 4, 6: their span
C     times the divided difference over them of MAX(T - X, 0)**3.
      DOUBLE PRECISION FUNCTION BUMP(X)
      IMPLICIT NONE
      DOUBLE PRECISION X
      DOUBLE PRECISION T(5), TERM
      INTEGER I, J
      DATA T /0D0, 1D0, 3D0, 4D0, 6D0/

      BUMP = 0D0
      DO 20 I = 1, 5
         TERM = (T(5) - T(1))*MAX(T(I) - X, 0D0)**3
         DO 10 J = 1, 5
            IF (J .NE. I) TERM = TERM / (T(I) - T(J))
   10    CONTINUE
         BUMP = BUMP + TERM
   20 CONTINUE
      END
