C     The monomials and the kernel of section 2.2, and their matrices T
C     and E.  Rows 1..NOBS belong to the data sites X and the rest to
C     the constraint points S.  Arguments are as in DSCOMP.

C     DSBIGM gives the number of monomials of degree below M, or 0 if
C     the pair is not one of the 24 that the report tabulates (DSC-33):
C
C        DIM   1 to 3   4        5      6
C        M     2 to 7   3 to 5   3, 4   4
      SUBROUTINE DSBIGM(DIM, M, BIGM)
      IMPLICIT NONE
      INTEGER DIM, M, BIGM, I

      BIGM = 0
      IF (DIM .LT. 1 .OR. DIM .GT. 6 .OR. M .GT. 7) RETURN
      IF (M .LT. MAX(2, DIM/2 + 1)) RETURN
      IF (DIM .GE. 4 .AND. M .GT. MAX(4, 9 - DIM)) RETURN
      BIGM = 1
      DO 10 I = 1, DIM
         BIGM = BIGM*(M - 1 + I) / I
   10 CONTINUE
      END

C     DSTETA gives theta_m = 1 / (R pi**(DIM/2)) for a legal pair.  R is
C     the whole number that the report tabulates; it is built here from
C     its factors, exactly, in double precision, because two entries
C     overflow a 32-bit integer (DSC-9).  Each pair has its own (DSC-2).
      SUBROUTINE DSTETA(DIM, M, THETAM)
      IMPLICIT NONE
      INTEGER DIM, M, I
      DOUBLE PRECISION THETAM, R, PI
      PARAMETER (PI = 3.141592653589793238D0)

      IF (MOD(DIM, 2) .EQ. 0) THEN
         R = -2D0**(2*M - 1)
         DO 10 I = 1, M - DIM/2
            R = -R*I
   10    CONTINUE
      ELSE
         R = 2D0**(M + DIM/2)
         DO 20 I = 1, M - DIM/2
            R = -R*(2*I - 1)
   20    CONTINUE
      END IF
      DO 30 I = 2, M - 1
         R = R*I
   30 CONTINUE
      THETAM = 1D0 / (R*PI**(DIM/2))
      END

C     DSPOLY lists the exponents of the monomials, one in each column
C     of POWERS, counting like an odometer whose last wheel is fastest.
      SUBROUTINE DSPOLY(DIM, M, POWERS, LDP)
      IMPLICIT NONE
      INTEGER DIM, M, LDP, POWERS(LDP,*), BIGM, I, J, IWHEEL, IDEG

      CALL DSBIGM(DIM, M, BIGM)
      IF (BIGM .EQ. 0) RETURN
      DO 10 I = 1, DIM
         POWERS(I,1) = 0
   10 CONTINUE
      DO 40 J = 2, BIGM
C        Turn the last wheel that, with those before it, has room.
         IWHEEL = 1
         IDEG = 0
         DO 20 I = 1, DIM
            IDEG = IDEG + POWERS(I,J-1)
            IF (IDEG .LT. M - 1) IWHEEL = I
   20    CONTINUE
         DO 30 I = 1, DIM
            POWERS(I,J) = 0
            IF (I .LE. IWHEEL) POWERS(I,J) = POWERS(I,J-1)
   30    CONTINUE
         POWERS(IWHEEL,J) = POWERS(IWHEEL,J) + 1
   40 CONTINUE
      END

C     DSMONO is the monomial with exponents IPOWER at the point P, in
C     double precision throughout (DSC-16).
      DOUBLE PRECISION FUNCTION DSMONO(P, DIM, IPOWER)
      IMPLICIT NONE
      INTEGER DIM, IPOWER(DIM), I
      DOUBLE PRECISION P(DIM)

      DSMONO = 1D0
      DO 10 I = 1, DIM
         IF (IPOWER(I) .NE. 0) DSMONO = DSMONO*P(I)**IPOWER(I)
   10 CONTINUE
      END

C     DSTSIG forms T of (3.2.1): the monomials at every point, with the
C     rows of the data divided by SIGMA.
      SUBROUTINE DSTSIG(X, LDX, S, LDS, POWERS, LDP, TSIGMA, NTOTAL,
     +   BIGM, NOBS, NCONS, DIM, ISIGMA, SIGMA)
      IMPLICIT NONE
      INTEGER LDX, LDS, LDP, NTOTAL, BIGM, POWERS(LDP,BIGM), NOBS,
     +   NCONS, DIM, ISIGMA, I, L
      DOUBLE PRECISION X(LDX,NOBS), S(LDS,NCONS), TSIGMA(NTOTAL,BIGM),
     +   SIGMA(*), DSMONO
      EXTERNAL DSMONO

      DO 30 L = 1, BIGM
         DO 10 I = 1, NOBS
            TSIGMA(I,L) = DSMONO(X(1,I), DIM, POWERS(1,L))
   10    CONTINUE
         IF (ISIGMA .EQ. 0) CALL DSZDIS(TSIGMA(1,L), NOBS, SIGMA)
         DO 20 I = 1, NCONS
            TSIGMA(NOBS+I,L) = DSMONO(S(1,I), DIM, POWERS(1,L))
   20    CONTINUE
   30 CONTINUE
      END

C     DSEIJ gives the kernel without theta_m: r**(2M-DIM), times ln r if
C     DIM is even, where r is the distance between PI and PJ.
      SUBROUTINE DSEIJ(PI, PJ, DIM, M, EIJ)
      IMPLICIT NONE
      INTEGER DIM, M, I
      DOUBLE PRECISION PI(DIM), PJ(DIM), EIJ, RSQ

      IF (DIM .EQ. 1) THEN
         EIJ = ABS(PI(1) - PJ(1))**(2*M - 1)
         RETURN
      END IF
      RSQ = 0D0
      DO 10 I = 1, DIM
         RSQ = RSQ + (PI(I) - PJ(I))**2
   10 CONTINUE
      IF (MOD(DIM, 2) .EQ. 1) THEN
         EIJ = SQRT(RSQ)**(2*M - DIM)
      ELSE IF (RSQ .EQ. 0D0) THEN
C        The limit, where the listing has 0 times ln 0 (DSC-8).
         EIJ = 0D0
      ELSE
         EIJ = 0.5D0*LOG(RSQ)*RSQ**(M - DIM/2)
      END IF
      END

C     DSCOLE puts column J of the unscaled E, from the diagonal down,
C     in CJE(J..NTOTAL).  PI and PJ are scratch.
      SUBROUTINE DSCOLE(J, CJE, NTOTAL, X, LDX, NOBS, S, LDS, NCONS, M,
     +   PI, PJ, DIM, THETAM)
      IMPLICIT NONE
      INTEGER J, NTOTAL, LDX, NOBS, LDS, NCONS, M, DIM, I
      DOUBLE PRECISION CJE(NTOTAL), X(LDX,NOBS), S(LDS,NCONS), PI(DIM),
     +   PJ(DIM), THETAM

      CALL DSSITE(J, X, LDX, NOBS, S, LDS, DIM, PJ)
      DO 10 I = J, NTOTAL
         CALL DSSITE(I, X, LDX, NOBS, S, LDS, DIM, PI)
         CALL DSEIJ(PI, PJ, DIM, M, CJE(I))
         CJE(I) = CJE(I)*THETAM
   10 CONTINUE
      END

C     DSSITE copies to P the point that row J belongs to.
      SUBROUTINE DSSITE(J, X, LDX, NOBS, S, LDS, DIM, P)
      IMPLICIT NONE
      INTEGER J, LDX, NOBS, LDS, DIM, I
      DOUBLE PRECISION X(LDX,*), S(LDS,*), P(DIM)

      DO 10 I = 1, DIM
         IF (J .LE. NOBS) THEN
            P(I) = X(I,J)
         ELSE
            P(I) = S(I,J-NOBS)
         END IF
   10 CONTINUE
      END

C     DSESIG forms E of (3.2.1): the kernel between all points, with
C     the rows and columns of the data divided by SIGMA.
      SUBROUTINE DSESIG(ESIGMA, NTOTAL, NOBS, NCONS, ISIGMA, SIGMA, X,
     +   LDX, S, LDS, WORK, THETAM, DIM, M)
      IMPLICIT NONE
      INTEGER NTOTAL, NOBS, NCONS, ISIGMA, LDX, LDS, DIM, M, I, J
      DOUBLE PRECISION ESIGMA(NTOTAL,NTOTAL), SIGMA(*), X(LDX,*),
     +   S(LDS,*), WORK(2*DIM), THETAM

      DO 40 J = 1, NTOTAL
         CALL DSCOLE(J, ESIGMA(1,J), NTOTAL, X, LDX, NOBS, S, LDS,
     +      NCONS, M, WORK, WORK(DIM+1), DIM, THETAM)
         IF (ISIGMA .EQ. 0 .AND. J .LE. NOBS) THEN
            DO 10 I = J, NOBS
               ESIGMA(I,J) = ESIGMA(I,J) / (SIGMA(I)*SIGMA(J))
   10       CONTINUE
            DO 20 I = NOBS + 1, NTOTAL
               ESIGMA(I,J) = ESIGMA(I,J) / SIGMA(J)
   20       CONTINUE
         END IF
         DO 30 I = J + 1, NTOTAL
            ESIGMA(J,I) = ESIGMA(I,J)
   30    CONTINUE
   40 CONTINUE
      END
