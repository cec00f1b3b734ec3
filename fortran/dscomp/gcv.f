C     Approximate cross-validation under constraints (section 3.4).
C     Here T and E keep the NTL = NOBS+NACTIV rows of the data and the
C     active constraints, Q2 belongs to that T, W marks the rows of the
C     data, and NTLMM = NTL-BIGM.  Other arguments are as in DSCOM2.

C     DSVOFL gives V for one lambda (steps 11.3 and 11.4).  The scan has
C     lost its first page; the arguments are those of the call in
C     DSSOLV, and the steps are those of section 3.5 (DSC-7).
C
C     VOFLAM  out  NOBS**2 times (2.3.15)
C     LAM     in   lambda
C     VNUM    in   sum of squares of the scaled residuals
C     ISTANT  i/o  the active set to which EIGEN belongs
C     IDIFER  out  1 if ISTATE holds another set, otherwise 0
C     NEIG    out  number of positive eigenvalues
C     A, B, WORK(NTL*(NTL+1))  scratch
C     IERR    out  20 if Q2' E Q2 is not positive definite, otherwise 0
C     IWORK   out  the numbers of the active constraints
      SUBROUTINE DSVOFL(VOFLAM, LAM, VNUM, NTOTAL, BIGM, NOBS, NCONS,
     +   NMBIGM, QPLIMA, QPCONS, ESIGMA, TSIGMA, QRTSIL, ISTATE, ISTANT,
     +   NACTIV, NTL, NTLMM, IDIFER, NEIG, EIGEN, A, B, WORK, IERR,
     +   IWORK)
      IMPLICIT NONE
      INTEGER NTOTAL, BIGM, NOBS, NCONS, NMBIGM, ISTATE(NTOTAL+NCONS),
     +   ISTANT(NCONS), NACTIV, NTL, NTLMM, IDIFER, NEIG, IERR,
     +   IWORK(NACTIV), I, L
      DOUBLE PRECISION VOFLAM, LAM, VNUM, QPLIMA(*), QPCONS(*),
     +   ESIGMA(*), TSIGMA(*), QRTSIL(*), EIGEN(NMBIGM), A(*), B(*),
     +   WORK(*), TOTAL, DSRATE
      EXTERNAL DSRATE

      IERR = 0
      IDIFER = 0
      L = 0
      DO 10 I = 1, NCONS
         IF (ISTANT(I) .NE. ISTATE(NTOTAL+I)) IDIFER = 1
         ISTANT(I) = ISTATE(NTOTAL+I)
         IF (ISTANT(I) .NE. 0) THEN
            L = L + 1
            IWORK(L) = I
         END IF
   10 CONTINUE

      IF (IDIFER .EQ. 1 .AND. NTLMM .GT. 0) THEN
         CALL DSPAIR(A, B, NTOTAL, NOBS, NCONS, BIGM, NTL, QPLIMA,
     +      QPCONS, ESIGMA, ISTANT, TSIGMA, QRTSIL, WORK)
         CALL DSEIGE(NTLMM, A, B, EIGEN, WORK, IERR)
      END IF
C     In the scan this exit reads as a comment (DSC-1).
      IF (IERR .NE. 0 .OR. NTLMM .LT. 0) THEN
         IERR = 20
         RETURN
      END IF

C     By (3.4.23), tr(I-A) = NOBS*LAM*TOTAL.
      NEIG = 0
      TOTAL = 0D0
      DO 20 I = 1, NTLMM
         IF (EIGEN(I) .GT. 0D0) THEN
            NEIG = NEIG + 1
            TOTAL = TOTAL + EIGEN(I) / (1D0 + NOBS*LAM*EIGEN(I))
         END IF
   20 CONTINUE
      VOFLAM = DSRATE(VNUM, TOTAL, LAM, NOBS)
      END

C     DSRATE divides VNUM by (3.4.25), whose stray 1/NOBS joins the one
C     missing from VNUM to make V too large by NOBS**2 (DSC-12, DSC-37).
C     With no degree of freedom left, V is 1D300 and not 0/0 (DSC-23).
      DOUBLE PRECISION FUNCTION DSRATE(VNUM, TOTAL, LAM, NOBS)
      IMPLICIT NONE
      INTEGER NOBS
      DOUBLE PRECISION VNUM, TOTAL, LAM, DENOM

      DENOM = ((TOTAL*LAM) / NOBS)*TOTAL*LAM
      DSRATE = 1D300
      IF (DENOM .GT. 0D0) DSRATE = VNUM / DENOM
      END

C     DSPAIR takes steps 11.3.2 to 11.3.4: T in QR form in TSIGMA and
C     QRTSIL, A = Q2' W Q2 and B = Q2' E Q2.  T comes from the last
C     columns of QPLIMA and QPCONS, so it survives ISAVE = -1 (DSC-7).
      SUBROUTINE DSPAIR(A, B, NTOTAL, NOBS, NCONS, BIGM, NTL, QPLIMA,
     +   QPCONS, ESIGMA, ISTANT, TSIGMA, QRTSIL, WORK)
      IMPLICIT NONE
      INTEGER NTOTAL, NOBS, NCONS, BIGM, NTL, ISTANT(NCONS), J, INFO
      DOUBLE PRECISION A(*), B(*), QPLIMA(NOBS,NTOTAL),
     +   QPCONS(NCONS,NTOTAL), ESIGMA(*), TSIGMA(NTL,BIGM), QRTSIL(*),
     +   WORK(*)

      DO 10 J = 1, BIGM
         CALL DSKEEP(QPLIMA(1,NTOTAL-BIGM+J), NOBS,
     +      QPCONS(1,NTOTAL-BIGM+J), NCONS, ISTANT, TSIGMA(1,J))
   10 CONTINUE
      CALL DGEQR2(NTL, BIGM, TSIGMA, NTL, QRTSIL, WORK, INFO)
      CALL DSGETB(B, NTOTAL, NOBS, NTL, NTL - BIGM, BIGM, ESIGMA,
     +   TSIGMA, QRTSIL, WORK, WORK(NTL+1), ISTANT, NTL - NOBS)
      CALL DSGETA(A, NOBS, NTL - BIGM, NTL, BIGM, TSIGMA, QRTSIL, WORK,
     +   WORK(NTL+1))
      END

C     DSKEEP stacks in KEPT all of ATX and the active entries of ATS.
      SUBROUTINE DSKEEP(ATX, NOBS, ATS, NCONS, ISTANT, KEPT)
      IMPLICIT NONE
      INTEGER NOBS, NCONS, ISTANT(NCONS), I, L
      DOUBLE PRECISION ATX(NOBS), ATS(NCONS), KEPT(*)

      CALL DCOPY(NOBS, ATX, 1, KEPT, 1)
      L = NOBS
      DO 10 I = 1, NCONS
         IF (ISTANT(I) .NE. 0) THEN
            L = L + 1
            KEPT(L) = ATS(I)
         END IF
   10 CONTINUE
      END

C     DSGETA forms A = Q2' W Q2, the Delta of (3.4.22).
      SUBROUTINE DSGETA(A, NOBS, NTLMM, NTL, BIGM, TSIGMA, QRTSIL,
     +   WORKV, WORKM)
      IMPLICIT NONE
      INTEGER NOBS, NTLMM, NTL, BIGM, I, J
      DOUBLE PRECISION A(*), TSIGMA(*), QRTSIL(*), WORKV(NTL),
     +   WORKM(NTL,NTL)

      DO 20 J = 1, NTL
         DO 10 I = 1, NTL
            WORKM(I,J) = 0D0
   10    CONTINUE
         IF (J .LE. NOBS) WORKM(J,J) = 1D0
   20 CONTINUE
      CALL DSQTAQ(TSIGMA, NTL, NTL, BIGM, QRTSIL, WORKM, NTL, A, NTLMM,
     +   WORKV, WORKM)
      END

C     DSGETB forms B = Q2' E Q2, the Phi of (3.4.22).
      SUBROUTINE DSGETB(B, NTOTAL, NOBS, NTL, NTLMM, BIGM, ESIGMA,
     +   TSIGMA, QRTSIL, WORKV, WORKM, ISTANT, NACTIV)
      IMPLICIT NONE
      INTEGER NTOTAL, NOBS, NTL, NTLMM, BIGM, ISTANT(*), NACTIV, J, L
      DOUBLE PRECISION B(*), ESIGMA(NTOTAL,NTOTAL), TSIGMA(*),
     +   QRTSIL(*), WORKV(NTL), WORKM(NTL,NOBS+NACTIV)

C     Each kept column is visited once (DSC-3).
      L = 0
      DO 10 J = 1, NTOTAL
         IF (J .GT. NOBS) THEN
            IF (ISTANT(J-NOBS) .EQ. 0) GO TO 10
         END IF
         L = L + 1
         CALL DSKEEP(ESIGMA(1,J), NOBS, ESIGMA(NOBS+1,J), NTOTAL - NOBS,
     +      ISTANT, WORKM(1,L))
   10 CONTINUE
      CALL DSQTAQ(TSIGMA, NTL, NTL, BIGM, QRTSIL, WORKM, NTL, B, NTLMM,
     +   WORKV, WORKM)
      END

C     DSEIGE finds the eigenvalues of A v = rho B v (3.4.24), ascending,
C     and destroys A and B.  LAPACK takes the steps of EISPACK's REDUC,
C     TRED1 and TQLRAT.  IERR is 7*NTLMM+1 if B is not positive
C     definite.  An iteration that fails gives another positive IERR,
C     where the listing prints and goes on with zeros (DSC-24).
      SUBROUTINE DSEIGE(NTLMM, A, B, EIGEN, WORK, IERR)
      IMPLICIT NONE
      INTEGER NTLMM, IERR
      DOUBLE PRECISION A(NTLMM,NTLMM), B(NTLMM,NTLMM), EIGEN(NTLMM),
     +   WORK(NTLMM,NTLMM+2)

      CALL DPOTRF('L', NTLMM, B, NTLMM, IERR)
      IF (IERR .NE. 0) THEN
         IERR = 7*NTLMM + 1
         RETURN
      END IF
      CALL DSYGST(1, 'L', NTLMM, A, NTLMM, B, NTLMM, IERR)
      CALL DSYTRD('L', NTLMM, A, NTLMM, EIGEN, WORK(1,1), WORK(1,2),
     +   WORK(1,3), NTLMM**2, IERR)
      CALL DSTERF(NTLMM, EIGEN, WORK(1,1), IERR)
      END
