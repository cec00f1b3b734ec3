C     SMOOTX is SMOOTH with a status and an account of its search.  The
C     spline minimises  P*SFP + (1-P)*(integral of F''**2).  P is found
C     by the secant method on SFP**(-1/2) as a function of Q = P/(1-P).
C
C     X, Y, DY, NPOINT, S, V, A  as in SMOOTH
C     SFP     out  the sum of ((Y(I) - F(X(I)))/DY(I))**2
C     P       out  the parameter of the last solve
C     C       out  6(1-P), computed from Q without cancellation
C     NSOLVE  out  number of calls of CHOL1D
C     INFO    out   0  success
C                  -1  A is what the original gives, but P is too near 1
C                      to be told from it, and the curve is off (SMO-9)
C                   1  NPOINT < 3 (SMO-3)
C                   2  X does not increase or a DY is not > 0 (SMO-6)
C                   3  a result is NaN or infinite (SMO-5)
C                   4  no end after MAXSOL solves (SMO-5)
C                   5  the search ended with P outside [0, 1] (SMO-5)
C                  When INFO > 0, A holds no spline.
      SUBROUTINE SMOOTX(X, Y, DY, NPOINT, S, V, A, SFP, P, C, NSOLVE,
     +                  INFO)
      IMPLICIT NONE
      INTEGER NPOINT, NSOLVE, INFO
      REAL X(NPOINT), Y(NPOINT), DY(NPOINT), S, V(NPOINT,7), A(NPOINT,4)
      REAL SFP, P, C
      INTEGER MAXSOL
      PARAMETER (MAXSOL = 2000)
      INTEGER I
      REAL G, GOAL, GOLD, HALF, Q, QOLD, STEP
      REAL SMOSUM
      EXTERNAL SMOSUM

      SFP = 0.0
      P = 1.0
      C = 0.0
      NSOLVE = 0
      INFO = 1
      IF (NPOINT .LT. 3) RETURN
      INFO = 2
      DO 10 I = 1, NPOINT
         IF (.NOT. DY(I) .GT. 0.0) RETURN
   10 CONTINUE
      DO 20 I = 2, NPOINT
         IF (.NOT. X(I) .GT. X(I-1)) RETURN
   20 CONTINUE

C     Until SMOCUB, columns 1, 3 and 4 of A hold Q U, U and Q'Y.  Both
C     exits before the search set C, which one copy omits (SMO-7).
      CALL SETUPQ(X, DY, Y, NPOINT, V, A(1,4))
      IF (S .GT. 0.0) THEN
         P = 0.0
         C = 6.0
      END IF
      CALL CHOL1D(P, V, A(1,4), NPOINT, 1, A(1,3), A(1,1))
      NSOLVE = 1
      IF (.NOT. S .GT. 0.0) GO TO 50
      SFP = SMOSUM(A(1,1), DY, NPOINT)
      IF (SFP .LE. S) GO TO 50

C     HALF is U'RU/2.  Newton's step has U'RU in its place, so this
C     first step is twice as long (SMO-2).
      HALF = 0.0
      DO 30 I = 1, NPOINT - 1
         HALF = HALF + V(I,4)*(A(I,3)*(A(I,3) + A(I+1,3))
     +                         + A(I+1,3)*A(I+1,3))
   30 CONTINUE
      GOAL = 1.0/SQRT(S)
      GOLD = 1.0/SQRT(SFP)
      QOLD = 0.0
      Q = (GOAL - GOLD)*SFP/(6.0*HALF*GOLD)

      DO 40 I = 2, MAXSOL
         P = Q/(1.0 + Q)
         C = 6.0/(1.0 + Q)
         CALL CHOL1D(P, V, A(1,4), NPOINT, 1, A(1,3), A(1,1))
         NSOLVE = I
         SFP = SMOSUM(A(1,1), DY, NPOINT)/((1.0 + Q)*(1.0 + Q))
C        The sum may end on either side of S (SMO-4).
         IF (ABS(SFP - S) .LE. 0.01*S) GO TO 50
C        The search can recover from an infinite sum, never from NaN.
         INFO = 3
         IF (SFP .NE. SFP) RETURN
         G = 1.0/SQRT(SFP)
         STEP = (Q - QOLD)/(G - GOLD)*(G - GOAL)
         QOLD = Q
         GOLD = G
         Q = Q - STEP
   40 CONTINUE
      INFO = 4
      RETURN

   50 INFO = 5
      IF (P .LT. 0.0 .OR. C .LT. 0.0) RETURN
      CALL SMOCUB(Y, DY, NPOINT, P, C, V, A, INFO)
      IF (SFP - SFP .NE. 0.0) INFO = 3
      END

C     SMOSUM is 36 times the squared length of D Q U.
      REAL FUNCTION SMOSUM(QU, DY, NPOINT)
      IMPLICIT NONE
      INTEGER NPOINT
      REAL QU(NPOINT), DY(NPOINT)
      INTEGER I
      REAL TOTAL

      TOTAL = 0.0
      DO 10 I = 1, NPOINT
         TOTAL = TOTAL + (DY(I)*QU(I))**2
   10 CONTINUE
      SMOSUM = 36.0*TOTAL
      END
