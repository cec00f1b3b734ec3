C     DSCOMP fits a thin-plate spline h under bounds on its values
C     (Villalobos 1983, Problem 6.1.1).  It minimises
C
C        (1/NOBS) sum ((Z(i) - h(X(.,i))) / SIGMA(i))**2
C           + lambda J_M(h)                                   (DSC-30)
C
C     subject to BL(N+j) <= h(S(.,j)) <= BU(N+j), j = 1..NCONS, where
C     N = NOBS+NCONS, and can choose lambda from a grid by approximate
C     constrained cross-validation.  The N points should be distinct.
C     Below, K = N+NCONS, and L = NVALLE+NVALRI+1 after defaults, so 31
C     if both are given as zero with IOPTV = 1 (DSC-20).
C
C     X(LDX,NOBS)   in   data sites, one in each column
C     DIM           in   number of coordinates, 1 to 6
C     S(LDS,NCONS)  in   constraint points; NCONS >= 1
C     Z(NOBS)       i/o  observations; divided by SIGMA and multiplied
C                        back, which can change the last bit
C     M             in   order of the penalty; see DSBIGM
C     BL(K), BU(K)  i/o  bounds in the last NCONS places, the rest is
C                        scratch; one of size FINITY or more is absent
C     ISIGMA        in   0 to use SIGMA(NOBS), otherwise all are 1
C     BIGEIG        in   largest eigenvalue of the projected kernel
C                        matrix of the data; read if LAMVEC(1) = -1
C     ZERO, FINITY  out  what counts as zero and as infinite
C     INDLAM        out  position of the chosen lambda
C     LAMVEC(L)     i/o  in: LAMVEC(1) is the centre of the grid, or
C                        -1 for infinity; out: log10 of the grid
C     NVALLE/NVALRI i/o  grid points left and right of the centre; a
C                        negative count shortens the other side
C     NVALAM        out  number of grid points
C     ISAVE         in   1 to save, -1 to reload, the matrices that do
C                        not depend on Z.  The file is splmatrix, or
C                        the one on unit 1 if DSFILE takes it.
C     ISTART        in   1 if ISTATE(N+1..K) guesses the active set
C     ISTATE(K)     i/o  0 free, 1 at lower, 2 at upper bound.  Out:
C                        ISTATE(NOBS+j) is for the chosen lambda and
C                        ISTATE(N+j) for the smallest (DSC-10, DSC-31)
C     NACTIV        out  number of non-zeros in ISTATE(N+1..K)
C     ITMAX         i/o  iterations for each lambda; <= 0 becomes 100
C     IOPTV         in   1 to search the grid, otherwise one lambda
C     IQPOUT        in   output on unit 8: 0 none, 2 a line for each
C                        lambda, over 10 a line for each iteration.
C                        It goes to unit 6 if it would cut a file short.
C     IACTCH(L)     out  0 or 1, flipping where the active set changes,
C                        or the INFORM of QPFC plus one (6 for 200)
C     WMACH(15)     out  see DSMACH
C     POWERS(LDP,BIGM), BIGM   out  the monomials; see DSPOLY
C     COEF(N+BIGM)  out  coefficients of data sites, constraint points
C                        and monomials
C     HHAT(NOBS)    out  h(X(.,i)) / SIGMA(i)                 (DSC-11)
C     VOFLAM(L)     out  NOBS**2 times (2.3.15), or -1 where there is
C                        no solution                          (DSC-12)
C     THETAM        out  the constant of the kernel
C     IWORK(LIWORK)      LIWORK >= N + 2*NCONS
C     WORK(LWORK)        LWORK as DSWORK gives it.  Out: WORK(1) and
C                        WORK(2) are tr(I-A) and the ERROR of DSCHEK.
C     IERR          out  0, or for bad arguments the sum of
C                               1  LIWORK too small
C                              10  LWORK too small
C                             100  a SIGMA is not positive
C                            1000  LDX, LDS or LDP below DIM
C                           10000  N <= BIGM, or no data
C                          100000  NCONS < 1
C                         1000000  illegal M and DIM
C                        10000000  BIGEIG needed but not positive
C                        or
C                        -10  the saved file is for another problem
C                        -11  it ends too soon
C                        -12  it has an unknown format or version
C                        -13  it is missing (DSC-62), or cannot be
C                             opened or written
C                        -20  the eigenproblem (3.4.24) broke down
C                        -30  no lambda gave a solution; see IACTCH
C                        -40  all outputs are set, but rounding has
C                             spoilt them by about WORK(2)
      SUBROUTINE DSCOMP(X, LDX, DIM, NOBS, S, LDS, NCONS, Z, M, BL, BU,
     +   ISIGMA, SIGMA, BIGEIG, ZERO, FINITY, INDLAM, LAMVEC, NVALLE,
     +   NVALRI, NVALAM, ISAVE, ISTART, ISTATE, NACTIV, ITMAX, IOPTV,
     +   IQPOUT, IACTCH, WMACH, POWERS, LDP, BIGM, COEF, HHAT, VOFLAM,
     +   THETAM, IWORK, LIWORK, WORK, LWORK, IERR)
      IMPLICIT NONE
      INTEGER LDX, DIM, NOBS, LDS, NCONS, M, ISIGMA, INDLAM, NVALLE,
     +   NVALRI, NVALAM, ISAVE, ISTART, ISTATE(*), NACTIV, ITMAX, IOPTV,
     +   IQPOUT, IACTCH(*), LDP, POWERS(LDP,*), BIGM, LIWORK, IWORK(*),
     +   LWORK, IERR
      DOUBLE PRECISION X(LDX,*), S(LDS,*), Z(*), BL(*), BU(*), SIGMA(*),
     +   BIGEIG, ZERO, FINITY, LAMVEC(*), WMACH(15), COEF(*), HHAT(*),
     +   VOFLAM(*), THETAM, WORK(*)
      INTEGER I, NTOTAL, NMBIGM, N1, N2, N3, N4, N5, N6, N7, N8, N9,
     +   N10, N11, N12
      DOUBLE PRECISION MINWK
      LOGICAL BADSIG, DSPRIN
      EXTERNAL DSPRIN

      CALL DSBIGM(DIM, M, BIGM)
      NTOTAL = NOBS + NCONS
      NMBIGM = NTOTAL - BIGM
      CALL DSWORK(NOBS, NCONS, BIGM, MINWK)
      BADSIG = .FALSE.
      IF (ISIGMA .EQ. 0) THEN
         DO 10 I = 1, NOBS
            IF (.NOT. SIGMA(I) .GT. 0D0) BADSIG = .TRUE.
   10    CONTINUE
      END IF

      IERR = 0
      IF (LIWORK .LT. NTOTAL + 2*NCONS) IERR = IERR + 1
      IF (LWORK .LT. MINWK) IERR = IERR + 10
      IF (BADSIG) IERR = IERR + 100
      IF (MIN(LDX, LDS, LDP) .LT. DIM) IERR = IERR + 1000
      IF (NMBIGM .LE. 0 .OR. NOBS .LT. 1) IERR = IERR + 10000
      IF (NCONS .LT. 1) IERR = IERR + 100000
      IF (BIGM .EQ. 0) IERR = IERR + 1000000
      IF (LAMVEC(1) .LE. -0.5D0) THEN
C        Its logarithm is about to be taken (DSC-18).
         IF (.NOT. BIGEIG .GT. 0D0) IERR = IERR + 10000000
      END IF
      IF (IERR .NE. 0) RETURN

C     The switches may be constants, so none is written to (DSC-25).
      IF (ITMAX .LE. 0) ITMAX = 100
      IF (NVALLE + NVALRI .LE. 0) THEN
         IF (LAMVEC(1) .LT. -0.5D0) THEN
            NVALLE = 30
         ELSE IF (LAMVEC(1) .LE. 0D0) THEN
            NVALLE = 0
         ELSE
C           Fifteen on each side (DSC-3).
            NVALLE = 15
         END IF
         NVALRI = 30 - NVALLE
      END IF
      NVALAM = NVALLE + NVALRI + 1

      CALL DSTETA(DIM, M, THETAM)
      CALL DSMACH(WMACH)
      IF (IQPOUT .GT. 0) THEN
         IF (.NOT. DSPRIN(NINT(WMACH(11)))) WMACH(11) = 6D0
      END IF
      ZERO = WMACH(5)
C     Entry 9, which the scan shows here, is zero (DSC-4).
      FINITY = WMACH(8)

      N1 = 1
      N2 = N1 + NTOTAL*BIGM
      N3 = N2 + NTOTAL*BIGM
      N4 = N3 + BIGM
      N5 = N4 + NTOTAL**2
      N6 = N5 + BIGM
      N7 = N6 + NTOTAL**2
      N8 = N7 + NMBIGM**2
      N9 = N8 + NOBS*NTOTAL
      N10 = N9 + NCONS*NTOTAL
      N11 = N10 + NTOTAL
      N12 = N11 + NTOTAL
      CALL DSCOM2(X, LDX, DIM, NOBS, S, LDS, NCONS, Z, M, BL, BU,
     +   ISIGMA, SIGMA, BIGEIG, ZERO, FINITY, INDLAM, LAMVEC, NVALLE,
     +   NVALRI, NVALAM, ISAVE, ISTART, ISTATE, NACTIV, ITMAX, IOPTV,
     +   IQPOUT, IACTCH, WMACH, POWERS, LDP, COEF, HHAT, VOFLAM, THETAM,
     +   NTOTAL, NMBIGM, BIGM, WORK(N1), WORK(N2), WORK(N3), WORK(N4),
     +   WORK(N5), WORK(N6), WORK(N7), WORK(N8), WORK(N9), WORK(N10),
     +   WORK(N11), WORK(N12), LWORK - N12 + 1, IWORK, LIWORK, IERR)
      IERR = -IERR
      IF (IERR .EQ. 0 .OR. IERR .EQ. -40) THEN
         WORK(1) = WORK(N12)
         WORK(2) = WORK(N12+1)
      END IF
      END

C     DSWORK gives the least LWORK for DSCOMP, as a real number so that
C     it cannot overflow.  It is the amount that the listing tests for,
C     which can exceed the amount that it documents (DSC-21).
      SUBROUTINE DSWORK(NOBS, NCONS, BIGM, MINWK)
      IMPLICIT NONE
      INTEGER NOBS, NCONS, BIGM
      DOUBLE PRECISION MINWK, N, K

      K = NCONS
      N = NOBS + K
      MINWK = N*(3*N + 2*BIGM + 2) + (N - BIGM)**2 + 2*BIGM + 1
     +   + MAX(N*(N + K + 10) + K*(K + 5) + 2, N*(3*N + 1))
      END

C     DSMACH describes the arithmetic in WMACH:
C       1 base, 2 digits, 3 precision, 4 its square root,
C       5 least positive number, 6 its root, 7 greatest, 8 its root,
C       9 zero, as underflow is harmless, 10 input and 11 output unit.
C     The precision is IEEE's.  The range is still that of the VAX,
C     because it places the grid for lambda = 0 (DSC-15).
      SUBROUTINE DSMACH(WMACH)
      IMPLICIT NONE
      DOUBLE PRECISION WMACH(15)
      INTEGER I

      DO 10 I = 9, 15
         WMACH(I) = 0D0
   10 CONTINUE
      WMACH(1) = 2D0
      WMACH(2) = 53D0
      WMACH(3) = 2D0**(-52)
      WMACH(5) = 2D0**(-128)
      WMACH(7) = 2D0**126
      DO 20 I = 4, 8, 2
         WMACH(I) = SQRT(WMACH(I-1))
   20 CONTINUE
      WMACH(10) = 5D0
      WMACH(11) = 8D0
      END
