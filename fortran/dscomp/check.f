C     A second opinion on the solution, which the report does not have
C     (DSC-28).  The Hessian squares the condition of E; the equations
C     of Theorem 3.4.1 do not.  Notation is as in gcv.f, and BL, BU and
C     ISTANT hold the NCONS constraints alone.

C     DSEQUA solves (3.4.18) by (3.4.20) for the active set ISTANT.
C
C     COEF   out  (c*SIGMA, b, d)
C     TRACE  out  tr(I-A) by (3.4.22)
C     V      out  on the scale of VOFLAM
C     SLACK  out  the furthest that the spline would leave an active
C                 bound if it were let go: zero for the right set
C     TRACE and V are -1 if the equations are singular.
C     WORK has NTOTAL*(3*NTOTAL+1) places.
      SUBROUTINE DSEQUA(NTOTAL, NOBS, NCONS, BIGM, QPLIMA, QPCONS,
     +   ESIGMA, Z, BL, BU, ISTANT, LAM, TSIGMA, QRTSIL, COEF, TRACE, V,
     +   SLACK, WORK)
      IMPLICIT NONE
      INTEGER NTOTAL, NOBS, NCONS, BIGM, ISTANT(NCONS)
      DOUBLE PRECISION QPLIMA(*), QPCONS(*), ESIGMA(NTOTAL,NTOTAL),
     +   Z(NOBS), BL(NCONS), BU(NCONS), LAM, TSIGMA(*), QRTSIL(*),
     +   COEF(NTOTAL+BIGM), TRACE, V, SLACK, WORK(*)
      INTEGER NTL, N, LD, IB, IU, IW, IR, I, J, L, INFO
      DOUBLE PRECISION TOTAL, PULL, DDOT, DNRM2
      EXTERNAL DDOT, DNRM2

      TRACE = -1D0
      V = -1D0
      SLACK = 0D0
      NTL = NOBS
      DO 10 J = 1, NCONS
         IF (ISTANT(J) .NE. 0) NTL = NTL + 1
   10 CONTINUE
      N = NTL - BIGM
      IF (N .LT. 0) RETURN
      LD = MAX(N, 1)

C     WORK holds Delta, Phi, then vectors u, w and r of NTOTAL places.
      IB = N**2 + 1
      IU = IB + N**2
      IW = IU + NTOTAL
      IR = IW + NTOTAL
      CALL DSPAIR(WORK, WORK(IB), NTOTAL, NOBS, NCONS, BIGM, NTL,
     +   QPLIMA, QPCONS, ESIGMA, ISTANT, TSIGMA, QRTSIL, WORK(IU))
      DO 20 J = 1, BIGM
         L = (J - 1)*NTL
         IF (.NOT. ABS(TSIGMA(L+J)) .GT. 1D-13*DNRM2(J, TSIGMA(L+1), 1))
     +      RETURN
   20 CONTINUE
      CALL DAXPY(N**2, NOBS*LAM, WORK, 1, WORK(IB), 1)
      CALL DPOTRF('L', N, WORK(IB), LD, INFO)
      IF (INFO .NE. 0) RETURN

C     w holds the data and the active bounds, and u becomes a.
      DO 30 J = 1, NCONS
         WORK(IR+J-1) = BL(J)
         IF (ISTANT(J) .EQ. 2) WORK(IR+J-1) = BU(J)
   30 CONTINUE
      CALL DSKEEP(Z, NOBS, WORK(IR), NCONS, ISTANT, WORK(IW))
      CALL DCOPY(NTL, WORK(IW), 1, WORK(IU), 1)
      CALL DSAPPL(NTL, BIGM, TSIGMA, QRTSIL, WORK(IB), WORK(IU))
      CALL DCOPY(NOBS, WORK(IU), 1, COEF, 1)
      L = NOBS
      DO 50 J = 1, NCONS
         COEF(NOBS+J) = 0D0
         IF (ISTANT(J) .EQ. 0) GO TO 50
         L = L + 1
         COEF(NOBS+J) = WORK(IU+L-1)
C        b is positive at a lower bound and negative at an upper one.
         PULL = COEF(NOBS+J)*(2*ISTANT(J) - 3)
         IF (PULL .GT. 0D0 .AND. BL(J) .LT. BU(J)) THEN
            DO 40 I = 0, NTL - 1
               WORK(IR+I) = 0D0
   40       CONTINUE
            WORK(IR+L-1) = 1D0
            CALL DSAPPL(NTL, BIGM, TSIGMA, QRTSIL, WORK(IB), WORK(IR))
            SLACK = MAX(SLACK, PULL / WORK(IR+L-1))
         END IF
   50 CONTINUE

C     T d = w - (E + NOBS*LAM*W) a.
      DO 60 I = 1, NTOTAL
         WORK(IR+I-1) = DDOT(NTOTAL, ESIGMA(1,I), 1, COEF, 1)
   60 CONTINUE
      CALL DAXPY(NOBS, NOBS*LAM, COEF, 1, WORK(IR), 1)
      CALL DSKEEP(WORK(IR), NOBS, WORK(IR+NOBS), NCONS, ISTANT,
     +   WORK(IU))
      CALL DAXPY(NTL, -1D0, WORK(IU), 1, WORK(IW), 1)
      CALL DSQMUL('T', TSIGMA, NTL, NTL, BIGM, QRTSIL, WORK(IW))
      CALL DTRSV('U', 'N', 'N', BIGM, TSIGMA, NTL, WORK(IW), 1)
      CALL DCOPY(BIGM, WORK(IW), 1, COEF(NTOTAL+1), 1)

      CALL DSYGST(1, 'L', N, WORK, LD, WORK(IB), LD, INFO)
      TOTAL = 0D0
      DO 70 I = 1, N
         TOTAL = TOTAL + WORK((I-1)*N+I)
   70 CONTINUE
      TRACE = NOBS*LAM*TOTAL
C     The residuals are NOBS*LAM*c, so LAM cancels and cannot underflow.
      V = 1D300
      IF (TOTAL .GT. 0D0) V = NOBS*(NOBS*DNRM2(NOBS, COEF, 1)/TOTAL)**2
      END

C     DSAPPL replaces U by Q2 inv(L L') Q2' U.
      SUBROUTINE DSAPPL(NTL, BIGM, TSIGMA, QRTSIL, L, U)
      IMPLICIT NONE
      INTEGER NTL, BIGM, I, N
      DOUBLE PRECISION TSIGMA(*), QRTSIL(*), L(*), U(NTL)

      N = NTL - BIGM
      CALL DSQMUL('T', TSIGMA, NTL, NTL, BIGM, QRTSIL, U)
      DO 10 I = 1, BIGM
         U(I) = 0D0
   10 CONTINUE
      IF (N .EQ. 0) RETURN
      CALL DTRSV('L', 'N', 'N', N, L, N, U(BIGM+1), 1)
      CALL DTRSV('L', 'T', 'N', N, L, N, U(BIGM+1), 1)
      CALL DSQMUL('N', TSIGMA, NTL, NTL, BIGM, QRTSIL, U)
      END

C     DSCHEK estimates the error of the solution (COEF, V) of DSCOMP by
C     comparing it with that of DSEQUA (COEF2, V2, SLACK).  Z comes in
C     scaled, and COEF2 goes out unscaled.  ERROR is the largest of
C
C     - the gap between the splines at every point, halfway between
C       successive points, and at the corners of the box round them;
C     - the excess of the second spline over a bound, and SLACK;
C     - the gap between the noise levels that V and V2 estimate,
C
C     as a share of the spread of the data and the active bounds.  It is
C     1 if it would be more, or if there is no second solution.
      SUBROUTINE DSCHEK(X, LDX, DIM, NOBS, S, LDS, NCONS, Z, M, BL, BU,
     +   ISIGMA, SIGMA, ISTANT, POWERS, LDP, BIGM, THETAM, COEF, V,
     +   COEF2, V2, SLACK, ERROR)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, ISIGMA, ISTANT(NCONS), LDP,
     +   POWERS(LDP,*), BIGM
      DOUBLE PRECISION X(LDX,*), S(LDS,*), Z(NOBS), BL(NCONS),
     +   BU(NCONS), SIGMA(*), THETAM, COEF(*), V, COEF2(*), V2, SLACK,
     +   ERROR
      INTEGER NTOTAL, I, J
      DOUBLE PRECISION P(6), Q(6), PLOW(6), PHIGH(6), LOW, HIGH, SPREAD,
     +   WEIGHT, SIGMAI, H, H2, GAP, WORST

      ERROR = 1D0
      IF (.NOT. (V .GE. 0D0 .AND. V2 .GE. 0D0)) RETURN
      IF (ISIGMA .EQ. 0) CALL DSZDIS(COEF2, NOBS, SIGMA)
      NTOTAL = NOBS + NCONS

      LOW = 1D300
      HIGH = -1D300
      WEIGHT = 0D0
      DO 10 J = 1, NTOTAL
         IF (J .LE. NOBS) THEN
            SIGMAI = 1D0
            IF (ISIGMA .EQ. 0) SIGMAI = SIGMA(J)
            WEIGHT = WEIGHT + 1D0 / SIGMAI**2
            H = Z(J)*SIGMAI
         ELSE
            IF (ISTANT(J-NOBS) .EQ. 0) GO TO 10
            H = BL(J-NOBS)
            IF (ISTANT(J-NOBS) .EQ. 2) H = BU(J-NOBS)
         END IF
         LOW = MIN(LOW, H)
         HIGH = MAX(HIGH, H)
   10 CONTINUE
C     Data that are nearly constant are judged by their size.
      SPREAD = MAX(HIGH - LOW, 1D-2*ABS(LOW), 1D-2*ABS(HIGH), 1D-300)
      WORST = ABS(SQRT(V) - SQRT(V2)) / SQRT(NOBS*WEIGHT) / SPREAD
      IF (.NOT. WORST .LT. 1D0) RETURN
      WORST = MAX(WORST, SLACK / SPREAD)

      CALL DSSITE(1, X, LDX, NOBS, S, LDS, DIM, PLOW)
      CALL DSSITE(1, X, LDX, NOBS, S, LDS, DIM, PHIGH)
      DO 50 J = 1, 2*NTOTAL - 1 + 2**DIM
         IF (J .LE. NTOTAL) THEN
            CALL DSSITE(J, X, LDX, NOBS, S, LDS, DIM, P)
            DO 20 I = 1, DIM
               PLOW(I) = MIN(PLOW(I), P(I))
               PHIGH(I) = MAX(PHIGH(I), P(I))
   20       CONTINUE
         ELSE IF (J .LT. 2*NTOTAL) THEN
            CALL DSSITE(J - NTOTAL, X, LDX, NOBS, S, LDS, DIM, P)
            CALL DSSITE(J - NTOTAL + 1, X, LDX, NOBS, S, LDS, DIM, Q)
            DO 30 I = 1, DIM
               P(I) = 0.5D0*(P(I) + Q(I))
   30       CONTINUE
         ELSE
            DO 40 I = 1, DIM
               P(I) = PLOW(I)
               IF (MOD(J / 2**(I - 1), 2) .EQ. 1) P(I) = PHIGH(I)
   40       CONTINUE
         END IF
         CALL DSHOFP(P, X, LDX, DIM, NOBS, S, LDS, NCONS, NTOTAL, M,
     +      THETAM, BIGM, POWERS, LDP, COEF, H)
         CALL DSHOFP(P, X, LDX, DIM, NOBS, S, LDS, NCONS, NTOTAL, M,
     +      THETAM, BIGM, POWERS, LDP, COEF2, H2)
C        Where the spline swings far outside the data, so may its error.
         GAP = ABS(H - H2) / MAX(SPREAD, LOW - H2, H2 - HIGH)
         IF (.NOT. GAP .LT. 1D0) RETURN
         WORST = MAX(WORST, GAP)
         IF (J .GT. NOBS .AND. J .LE. NTOTAL) WORST = MAX(WORST,
     +      (BL(J-NOBS) - H2) / SPREAD, (H2 - BU(J-NOBS)) / SPREAD)
   50 CONTINUE
      IF (WORST .LT. 1D0) ERROR = WORST
      END
