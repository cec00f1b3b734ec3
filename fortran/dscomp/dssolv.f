C     DSSOLV takes steps 10 and 11 of section 3.5.  From the largest
C     lambda down, it solves the quadratic program, starting from the
C     active set before, and keeps the unknowns with the least V so far
C     (DSC-35) in COEF.  DSCOMP and DSCOM2 describe the arguments, but
C     for these:
C
C     START          i/o  whether ISTATE holds a guess
C     ISTANT(NCONS)       the active set to which EIGEN belongs
C     IWORK(NTOTAL+NCONS), WORK
C     IERR           out  0, 20 or 30
      SUBROUTINE DSSOLV(HESS1, NTOTAL, HESS2, NMBIGM, BIGM, QPLIMA,
     +   QPLIVE, QPCONS, NCONS, NOBS, TSIGMA, QRTSIL, LAMVEC, VOFLAM,
     +   INDLAM, COEF, IOPTV, IQPOUT, NVALLE, NVALRI, NVALAM, ZERO,
     +   FINITY, BL, BU, START, ISTATE, ISTANT, IWORK, IACTCH, WMACH,
     +   BIGEIG, ITMAX, HHAT, Z, ESIGMA, NACTIV, EIGEN, WORK, IERR)
      IMPLICIT NONE
      INTEGER NTOTAL, NMBIGM, BIGM, NCONS, NOBS, INDLAM, IOPTV, IQPOUT,
     +   NVALLE, NVALRI, NVALAM, ISTATE(NTOTAL+NCONS), ISTANT(NCONS),
     +   IWORK(*), IACTCH(*), ITMAX, NACTIV, IERR
      DOUBLE PRECISION HESS1(*), HESS2(*), QPLIMA(NOBS,NTOTAL),
     +   QPLIVE(*), QPCONS(*), TSIGMA(*), QRTSIL(*), LAMVEC(*),
     +   VOFLAM(*), COEF(NTOTAL), ZERO, FINITY, BL(NTOTAL+NCONS),
     +   BU(NTOTAL+NCONS), WMACH(15), BIGEIG, HHAT(NOBS), Z(NOBS),
     +   ESIGMA(*), EIGEN(*), WORK(*)
      LOGICAL START
      INTEGER I, IVAL, NCTOTL, LWORK, NFREE, ITER, INFORM, IFLIP,
     +   IDIFER, NEIG, NTL, NTLMM, NW0, NW1, NW2
      DOUBLE PRECISION LAMBDA, VNUM, DDOT
      EXTERNAL DSHEMU, DDOT

      IERR = 0
      LAMBDA = LAMVEC(1)
      IF (IOPTV .NE. 1) THEN
         NVALLE = 0
         NVALRI = 0
      END IF
      IF (IOPTV .NE. 1 .AND. LAMBDA .GT. 0D0) THEN
         NVALAM = 1
         LAMVEC(1) = LOG10(LAMBDA)
      ELSE
C        Zero and infinity have no logarithm, but DSGRLA has a stand-in
C        for each, which also serves without a search (DSC-18).
         CALL DSGRLA(LAMBDA, LAMVEC, NVALLE, NVALRI, NVALAM, BIGEIG,
     +      NTOTAL, ZERO)
      END IF

      DO 10 I = 1, NTOTAL
         BL(I) = -FINITY
         BU(I) = FINITY
         ISTATE(I) = 0
   10 CONTINUE
      DO 20 I = 1, NCONS
         ISTANT(I) = -1
   20 CONTINUE
      NCTOTL = NTOTAL + NCONS
      LWORK = NTOTAL*(NCTOTL + 6) + NCONS*(NCONS + 3)
      NW0 = NTOTAL + 1
      INDLAM = 0
      IFLIP = 0

C     WORK(1..NTOTAL) holds the unknowns for the current lambda.
      DO 50 IVAL = NVALAM, 1, -1
         LAMBDA = 10D0**LAMVEC(IVAL)
         NW1 = NW0 + NCONS
         NW2 = NW1 + NCTOTL
C        NOBS travels with lambda instead of in COMMON (DSC-26).
         CALL QPFC(DSHEMU, HESS1, HESS2, NTOTAL, NMBIGM, NOBS*LAMBDA,
     +      START, ITER, ITMAX, NCTOTL, LWORK, IQPOUT, IQPOUT, NCONS,
     +      NTOTAL, NCONS, NCTOTL, NCONS, INFORM, NACTIV, NFREE, ISTATE,
     +      IWORK, FINITY, FINITY, WMACH(4), QPCONS, WORK(NW0), BL, BU,
     +      WORK(NW1), QPLIVE, WORK, WORK(NW2), WMACH)
         IF (INFORM .GT. 0) THEN
            VOFLAM(IVAL) = -1D0
            IACTCH(IVAL) = MIN(INFORM, 5) + 1
C           The listing carries an unfinished solve over to the next
C           lambda in the unknowns; here it is in ISTATE (DSC-27).
            IF (INFORM .EQ. 3) START = .TRUE.
            GO TO 50
         END IF

         IF (NVALAM .GT. 1) THEN
            VNUM = 0D0
            DO 30 I = 1, NOBS
               VNUM = VNUM
     +            + (DDOT(NTOTAL, QPLIMA(I,1), NOBS, WORK, 1) - Z(I))**2
   30       CONTINUE
C           An equality that changes sides stays the same constraint.
            DO 35 I = 1, NCONS
               IF (BL(NTOTAL+I) .EQ. BU(NTOTAL+I) .AND.
     +            MIN(ISTANT(I), ISTATE(NTOTAL+I)) .GT. 0)
     +            ISTANT(I) = ISTATE(NTOTAL+I)
   35       CONTINUE
            NTL = NOBS + NACTIV
            NTLMM = NTL - BIGM
            NW1 = NW0 + MAX(NTLMM, 0)**2
            NW2 = NW1 + MAX(NTLMM, 0)**2
            CALL DSVOFL(VOFLAM(IVAL), LAMBDA, VNUM, NTOTAL, BIGM, NOBS,
     +         NCONS, NMBIGM, QPLIMA, QPCONS, ESIGMA, TSIGMA, QRTSIL,
     +         ISTATE, ISTANT, NACTIV, NTL, NTLMM, IDIFER, NEIG, EIGEN,
     +         WORK(NW0), WORK(NW1), WORK(NW2), IERR, IWORK)
            IF (IERR .NE. 0) RETURN
            IF (IDIFER .EQ. 1 .AND. INDLAM .GT. 0) IFLIP = 1 - IFLIP
         END IF
C        Set whether or not the active set changed (DSC-19).
         IACTCH(IVAL) = IFLIP
         START = .TRUE.

C        The first solution is kept however large its V (DSC-23).
         IF (INDLAM .GT. 0) THEN
            IF (.NOT. VOFLAM(IVAL) .LT. VOFLAM(INDLAM)) GO TO 50
         END IF
         INDLAM = IVAL
         CALL DCOPY(NTOTAL, WORK, 1, COEF, 1)
C        The next lambda will overwrite ISTATE(NTOTAL+I) (DSC-10).
         DO 40 I = 1, NCONS
            ISTATE(NOBS+I) = ISTATE(NTOTAL+I)
   40    CONTINUE
   50 CONTINUE

      IF (INDLAM .EQ. 0) THEN
C        COEF was never set (DSC-23).
         IERR = 30
         RETURN
      END IF
C     After the loop (DSC-3), and still divided by SIGMA (DSC-11).
      DO 60 I = 1, NOBS
         HHAT(I) = DDOT(NTOTAL, QPLIMA(I,1), NOBS, COEF, 1)
   60 CONTINUE
      END

C     DSGRLA lays out log10(lambda), ascending, in LAMVEC(1..NVALAM).
C
C     LAMBDA > ZERO    NVALLE steps down from it and NVALRI steps up
C     LAMBDA <= -0.5   infinity: NVALLE steps down from
C                      1000*NTOTAL*BIGEIG, the first three being 2, 1
C                      and 1 decades long (DSC-14)
C     otherwise        NVALRI steps up from ZERO (DSC-15)
      SUBROUTINE DSGRLA(LAMBDA, LAMVEC, NVALLE, NVALRI, NVALAM, BIGEIG,
     +   NTOTAL, ZERO)
      IMPLICIT NONE
      INTEGER NVALLE, NVALRI, NVALAM, NTOTAL, I, ISTART, ILAST
      DOUBLE PRECISION LAMBDA, LAMVEC(*), BIGEIG, ZERO, STEP, START,
     +   VALUE
C     One tenth rounded to single precision (DSC-13).
      PARAMETER (STEP = 13421773D0 / 134217728D0)

      IF (LAMBDA .LE. -0.5D0) THEN
         NVALAM = MAX(NVALLE, 0) + 1
         LAMVEC(NVALAM) = LOG10(NTOTAL*BIGEIG*1D3)
C        Only the long steps for which there is room (DSC-17).
         IF (NVALLE .GE. 1) LAMVEC(NVALLE) = LAMVEC(NVALAM) - 2D0
         IF (NVALLE .GE. 2) LAMVEC(NVALLE-1) = LAMVEC(NVALLE) - 1D0
         IF (NVALLE .LT. 3) RETURN
         ISTART = NVALLE - 2
         ILAST = ISTART
         START = LAMVEC(NVALLE) - 2D0
      ELSE IF (LAMBDA .LE. ZERO) THEN
         NVALAM = MAX(NVALRI, 0) + 1
         ISTART = 1
         ILAST = NVALAM
         START = LOG10(ZERO)
      ELSE
         NVALAM = NVALLE + NVALRI + 1
         ISTART = NVALLE + 1
         ILAST = NVALAM
         START = LOG10(LAMBDA)
      END IF
C     A negative count puts ISTART outside the grid (DSC-61).
      VALUE = START
      DO 10 I = ISTART, ILAST
         IF (I .GE. 1) LAMVEC(I) = VALUE
         VALUE = VALUE + STEP
   10 CONTINUE
      VALUE = START
      DO 20 I = ISTART - 1, 1, -1
         VALUE = VALUE - STEP
         IF (I .LE. ILAST) LAMVEC(I) = VALUE
   20 CONTINUE
      END

C     DSLMIN sets LMININ(I) to 1 where VOFLAM(I) is a positive local
C     minimum, and to 0 elsewhere.  An end must lie strictly below its
C     neighbour.  Grids of up to three points are treated too (DSC-19).
      SUBROUTINE DSLMIN(VOFLAM, NVALAM, LMININ)
      IMPLICIT NONE
      INTEGER NVALAM, LMININ(NVALAM), I
      DOUBLE PRECISION VOFLAM(NVALAM), LEFT, RIGHT
      LOGICAL LOW

      DO 10 I = 1, NVALAM
         LEFT = VOFLAM(MAX(I - 1, 1))
         RIGHT = VOFLAM(MIN(I + 1, NVALAM))
         LOW = VOFLAM(I) .LE. MIN(LEFT, RIGHT)
         IF (NVALAM .GT. 1 .AND. (I .EQ. 1 .OR. I .EQ. NVALAM))
     +      LOW = LOW .AND. LEFT .NE. RIGHT
         LMININ(I) = 0
         IF (LOW .AND. VOFLAM(I) .GT. 0D0) LMININ(I) = 1
   10 CONTINUE
      END
