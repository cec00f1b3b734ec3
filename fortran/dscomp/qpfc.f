C     QPFC minimises  x'Hx/2 + CVEC'x  subject to
C     BL(N+j) <= (A x)(j) <= BU(N+j), j = 1..NCLIN, for H positive
C     definite.  The report shows only a call to it, with these
C     arguments (DSC-27).
C
C     This is an active-set method in range-space form, like the one
C     that the report cites, but it is dual (Goldfarb and Idnani 1983):
C     the multipliers keep their signs while violated constraints join
C     the working set.  It needs no starting point, and a right guess of
C     the active set costs one iteration.
C
C     HESMUL        in   gives H, like DSHEMU, from HESS1, HESS2,
C                        NTOTAL, NMBIGM and LAMBDA
C     START         in   whether ISTATE holds a guess
C     ITER, ITMAX        iterations taken and allowed; each minimises
C                        on one working set
C     LIWORK        in   at least N + MAXACT
C     LWORK         in   at least N*(N+MAXACT+6) + MAXACT*(MAXACT+3)
C     MSGLVL        in   positive for a closing line on unit WMACH(11)
C     MSGLVQ        in   over 10 for a line at each iteration
C     MAXACT        in   room in the working set; at least NCLIN
C     NCTOTL        in   N + NCLIN
C     INFORM        out    0  solved
C                          1  the constraints appear to be infeasible
C                          2  H or x is out of range, or work too short
C                          3  ITMAX was reached
C                          4  many iterations have gained nothing
C                        200  an active constraint does not hold
C     NACTIV        out  size of the working set
C     NFREE         out  numerical rank of H; the other unknowns are 0
C     ISTATE(N+j)   i/o  0 free, 1 at lower, 2 at upper bound.  x itself
C                        is unbounded: the first N places of ISTATE, BL
C                        and BU are not touched.
C     BIGBND        in   a bound of this size is absent
C     BIGDX         in   an unknown of this size is out of range
C     FEATOL        in   violation that is ignored; see QPWORS
C     A(NROWA,N)    in   the constraints
C     AX(NCLIN)     out  A x
C     CLAMDA(N+j)   out  multipliers: H x + CVEC = A' CLAMDA(N+1..)
C     X(N)          out  the solution
      SUBROUTINE QPFC(HESMUL, HESS1, HESS2, NTOTAL, NMBIGM, LAMBDA,
     +   START, ITER, ITMAX, LIWORK, LWORK, MSGLVL, MSGLVQ, MAXACT, N,
     +   NCLIN, NCTOTL, NROWA, INFORM, NACTIV, NFREE, ISTATE, IWORK,
     +   BIGBND, BIGDX, FEATOL, A, AX, BL, BU, CLAMDA, CVEC, X, WORK,
     +   WMACH)
      IMPLICIT NONE
      EXTERNAL HESMUL
      LOGICAL START
      INTEGER NTOTAL, NMBIGM, ITER, ITMAX, LIWORK, LWORK, MSGLVL,
     +   MSGLVQ, MAXACT, N, NCLIN, NCTOTL, NROWA, INFORM, NACTIV, NFREE,
     +   ISTATE(NCTOTL), IWORK(LIWORK)
      DOUBLE PRECISION HESS1(*), HESS2(*), LAMBDA, BIGBND, BIGDX,
     +   FEATOL, A(NROWA,N), AX(NCLIN), BL(NCTOTL), BU(NCTOTL),
     +   CLAMDA(NCTOTL), CVEC(N), X(N), WORK(LWORK), WMACH(15)
      INTEGER J, IY, IU, ISCALE, IG, IV, IT, IW, ISTEP, IOS

      ITER = 0
      NACTIV = 0
      NFREE = 0
      INFORM = 0
      DO 10 J = 1, NCTOTL
         CLAMDA(J) = 0D0
         IF (J .LE. N) GO TO 10
         IF (.NOT. (START .AND.
     +      (ISTATE(J) .EQ. 1 .AND. BL(J) .GT. -BIGBND .OR.
     +       ISTATE(J) .EQ. 2 .AND. BU(J) .LT. BIGBND))) ISTATE(J) = 0
         IF (.NOT. BL(J) .LE. BU(J)) INFORM = 1
   10 CONTINUE

      IY = N*N + 1
      IU = IY + N*MAXACT
      IW = IU + MAXACT**2
      ISTEP = IW + MAXACT
      ISCALE = ISTEP + MAXACT
      IG = ISCALE + N
      IV = IG + N
      IT = IV + N
      IF (MAXACT .LT. NCLIN .OR. LIWORK .LT. N + MAXACT .OR.
     +   LWORK .LT. N*(N + MAXACT + 6) + MAXACT*(MAXACT + 3)) INFORM = 2

      IF (INFORM .EQ. 0) THEN
         DO 20 J = 1, N
            CALL HESMUL(N, J, HESS1, HESS2, NTOTAL, NMBIGM, LAMBDA, X,
     +         WORK((J-1)*N+1))
   20    CONTINUE
         CALL QPCHOL(N, WORK, WORK(ISCALE), IWORK, NFREE, WORK(IG),
     +      WMACH(3))
         IF (NFREE .EQ. 0) INFORM = 2
      END IF
      IF (INFORM .EQ. 0) CALL QPDUAL(N, NFREE, NCLIN, NROWA, MAXACT, A,
     +   BL(N+1), BU(N+1), CVEC, BIGBND, BIGDX, FEATOL, ITMAX, MSGLVQ,
     +   WMACH, ISTATE(N+1), NACTIV, ITER, INFORM, X, AX, CLAMDA(N+1),
     +   WORK, WORK(ISCALE), IWORK, IWORK(N+1), WORK(IY), WORK(IU),
     +   WORK(IG), WORK(IV), WORK(IT), WORK(IW), WORK(ISTEP))
      IF (ITER .EQ. 0) THEN
         DO 30 J = N + 1, NCTOTL
            ISTATE(J) = 0
   30    CONTINUE
      END IF

      IF (MSGLVL .GT. 0) WRITE (NINT(WMACH(11)), 40, IOSTAT=IOS)
     +   LAMBDA, INFORM, ITER, NACTIV, NFREE
   40 FORMAT (' QPFC  n*lambda', 1P, E11.3, '  inform', I4,
     +   '  iterations', I5, '  active', I5, '  rank', I5)
      END

C     QPDUAL iterates for QPFC.  BL, BU, ISTATE and MU hold the NCLIN
C     constraints alone, and KACTIV lists the working set.  R, SCALE,
C     IPIV, Y and U are described in qpfactors.f.  The rest is scratch.
      SUBROUTINE QPDUAL(N, NFREE, NCLIN, NROWA, MAXACT, A, BL, BU, CVEC,
     +   BIGBND, BIGDX, FEATOL, ITMAX, MSGLVQ, WMACH, ISTATE, NACTIV,
     +   ITER, INFORM, X, AX, MU, R, SCALE, IPIV, KACTIV, Y, U, G, V, T,
     +   W, STEP)
      IMPLICIT NONE
      INTEGER N, NFREE, NCLIN, NROWA, MAXACT, ITMAX, MSGLVQ,
     +   ISTATE(NCLIN), NACTIV, ITER, INFORM, IPIV(N), KACTIV(MAXACT)
      DOUBLE PRECISION A(NROWA,N), BL(NCLIN), BU(NCLIN), CVEC(N),
     +   BIGBND, BIGDX, FEATOL, WMACH(15), X(N), AX(NCLIN), MU(NCLIN),
     +   R(N,N), SCALE(N), Y(N,MAXACT), U(MAXACT,MAXACT), G(N), V(N),
     +   T(N), W(MAXACT), STEP(MAXACT)
      INTEGER MSTALL
      PARAMETER (MSTALL = 25)
      INTEGER I, J, NEW, ISIDE, KDROP, NSTALL, NBEST, IOS
      DOUBLE PRECISION ALPHA, SENSE, COST, BEST, SIZE, DNRM2
      LOGICAL ADDED, HOLDS
      EXTERNAL DNRM2

C     The free minimiser, -G, sets the scale for the tolerance.
      CALL QPINTO(N, NFREE, R, SCALE, IPIV, CVEC, 1, G)
      CALL DCOPY(NFREE, G, 1, V, 1)
      DO 5 I = 1, N
         X(I) = 0D0
    5 CONTINUE
      CALL QPBACK(N, NFREE, R, SCALE, IPIV, V, X)
      CALL DGEMV('N', NCLIN, N, 1D0, A, NROWA, X, 1, 0D0, AX, 1)
      SIZE = DNRM2(NCLIN, AX, 1)

      DO 10 J = 1, NCLIN
         IF (ISTATE(J) .EQ. 0) GO TO 10
         CALL QPINTO(N, NFREE, R, SCALE, IPIV, A(J,1), NROWA, V)
         CALL QPADD(N, NFREE, MAXACT, NACTIV, KACTIV, Y, U, J, V, W,
     +      STEP, ADDED)
         IF (.NOT. ADDED) ISTATE(J) = 0
   10 CONTINUE
      BEST = -1D0
      NBEST = 0
      NSTALL = 0

C     Every return to this label counts against ITMAX.
   20 IF (ITER .GE. ITMAX) THEN
         INFORM = 3
         RETURN
      END IF
      ITER = ITER + 1

C     The minimiser on the working set is Y W - G, and its multipliers
C     are inv(U) W.  Move MU towards them until one would change sign.
      DO 30 I = 1, NACTIV
         J = KACTIV(I)
         W(I) = BL(J)
         IF (ISTATE(J) .EQ. 2) W(I) = BU(J)
   30 CONTINUE
      CALL DTRSV('U', 'T', 'N', NACTIV, U, MAXACT, W, 1)
      CALL DGEMV('T', NFREE, NACTIV, 1D0, Y, N, G, 1, 1D0, W, 1)
      CALL DCOPY(NACTIV, W, 1, STEP, 1)
      CALL DTRSV('U', 'N', 'N', NACTIV, U, MAXACT, STEP, 1)
      DO 40 I = 1, NACTIV
         STEP(I) = STEP(I) - MU(KACTIV(I))
   40 CONTINUE
      ALPHA = 1D0
      CALL QPMOVE(NACTIV, KACTIV, ISTATE, STEP, MU, ALPHA, KDROP)
      COST = DNRM2(NACTIV, W, 1)
      IF (MSGLVQ .GT. 10) WRITE (NINT(WMACH(11)), 50, IOSTAT=IOS)
     +   ITER, NACTIV, ALPHA, 0.5D0*COST**2
   50 FORMAT ('   iteration', I5, '  working set', I5, '  step', 1P,
     +   E10.2, '  above free minimum', E15.7)
      IF (KDROP .GT. 0) THEN
         CALL QPDROP(N, NFREE, MAXACT, NACTIV, KACTIV, Y, U, KDROP,
     +      ISTATE, MU)
         GO TO 20
      END IF

C     Find X, then correct it once for the rounding that an
C     ill-conditioned R leaves in the active constraints.
      DO 60 I = 1, N
         X(I) = 0D0
         IF (I .LE. NFREE) V(I) = -G(I)
   60 CONTINUE
      CALL DGEMV('N', NFREE, NACTIV, 1D0, Y, N, W, 1, 1D0, V, 1)
      CALL QPBACK(N, NFREE, R, SCALE, IPIV, V, X)
      CALL DGEMV('N', NCLIN, N, 1D0, A, NROWA, X, 1, 0D0, AX, 1)
      IF (NACTIV .GT. 0) THEN
         DO 70 I = 1, NACTIV
            J = KACTIV(I)
            W(I) = BL(J) - AX(J)
            IF (ISTATE(J) .EQ. 2) W(I) = BU(J) - AX(J)
   70    CONTINUE
         CALL DTRSV('U', 'T', 'N', NACTIV, U, MAXACT, W, 1)
         CALL DGEMV('N', NFREE, NACTIV, 1D0, Y, N, W, 1, 0D0, V, 1)
         CALL QPBACK(N, NFREE, R, SCALE, IPIV, V, X)
         CALL DGEMV('N', NCLIN, N, 1D0, A, NROWA, X, 1, 0D0, AX, 1)
      END IF
      DO 80 I = 1, N
         IF (.NOT. ABS(X(I)) .LT. BIGDX) INFORM = 2
   80 CONTINUE
      IF (INFORM .NE. 0) RETURN

      CALL QPWORS(N, NCLIN, NROWA, A, X, AX, BL, BU, ISTATE, BIGBND,
     +   FEATOL, WMACH(3), SIZE, T, NEW, ISIDE, HOLDS)
      IF (.NOT. HOLDS) INFORM = 200
      IF (.NOT. HOLDS .OR. NEW .EQ. 0) RETURN

C     In exact arithmetic COST rises at every pass.
      NSTALL = NSTALL + 1
      IF (COST .GT. BEST .OR. NACTIV .GT. NBEST) THEN
         BEST = MAX(BEST, COST)
         NBEST = MAX(NBEST, NACTIV)
         NSTALL = 0
      ELSE IF (NSTALL .GE. MSTALL) THEN
         INFORM = 4
         RETURN
      END IF

C     If the new normal depends on the working set, shift weight to it
C     until another constraint can leave.  If none can, no x will do.
      SENSE = 3 - 2*ISIDE
      DO 100 J = 0, NCLIN
         CALL QPINTO(N, NFREE, R, SCALE, IPIV, A(NEW,1), NROWA, V)
         CALL QPADD(N, NFREE, MAXACT, NACTIV, KACTIV, Y, U, NEW, V, W,
     +      STEP, ADDED)
         IF (ADDED) THEN
            ISTATE(NEW) = ISIDE
            GO TO 20
         END IF
         CALL DTRSV('U', 'N', 'N', NACTIV, U, MAXACT, W, 1)
         DO 90 I = 1, NACTIV
            STEP(I) = -SENSE*W(I)
C           A share as small as rounding error is no dependence.
            IF (ABS(W(I))*DNRM2(I, U(1,I), 1) .LE. WMACH(4)*V(1))
     +         STEP(I) = 0D0
   90    CONTINUE
         ALPHA = 1D300
         CALL QPMOVE(NACTIV, KACTIV, ISTATE, STEP, MU, ALPHA, KDROP)
         IF (KDROP .EQ. 0) GO TO 110
         MU(NEW) = MU(NEW) + SENSE*ALPHA
         CALL QPDROP(N, NFREE, MAXACT, NACTIV, KACTIV, Y, U, KDROP,
     +      ISTATE, MU)
  100 CONTINUE
  110 INFORM = 1
      END

C     QPMOVE adds ALPHA*STEP to the multipliers of the working set.  If
C     one would change sign, ALPHA is cut so that it stops at zero, and
C     KDROP is its position; otherwise KDROP is 0.
      SUBROUTINE QPMOVE(NACTIV, KACTIV, ISTATE, STEP, MU, ALPHA, KDROP)
      IMPLICIT NONE
      INTEGER NACTIV, KACTIV(*), ISTATE(*), KDROP, I, J
      DOUBLE PRECISION STEP(*), MU(*), ALPHA, FALL, ROOM, STEEP

      KDROP = 0
      STEEP = 0D0
      DO 10 I = 1, NACTIV
         J = KACTIV(I)
         FALL = STEP(I)*(2*ISTATE(J) - 3)
         IF (.NOT. FALL .GT. 0D0) GO TO 10
         ROOM = ABS(MU(J)) / FALL
C        After a warm start all are zero: drop the most wrong first.
         IF (ROOM .LT. ALPHA .OR.
     +      ROOM .EQ. 0D0 .AND. FALL .GT. STEEP) THEN
            ALPHA = ROOM
            STEEP = FALL
            KDROP = I
         END IF
   10 CONTINUE
      DO 20 I = 1, NACTIV
         MU(KACTIV(I)) = MU(KACTIV(I)) + ALPHA*STEP(I)
   20 CONTINUE
      END

C     QPWORS finds the most violated free constraint NEW (0 if none) and
C     its side ISIDE, and says whether the working set HOLDS.  FEATOL is
C     absolute, but shrinks with SIZE, the largest A x seen, when that
C     is below 1, and never asks for less than the rounding error of
C     A x.  So the bounds may be in any unit.  T(N) is scratch.
      SUBROUTINE QPWORS(N, NCLIN, NROWA, A, X, AX, BL, BU, ISTATE,
     +   BIGBND, FEATOL, EPS, SIZE, T, NEW, ISIDE, HOLDS)
      IMPLICIT NONE
      INTEGER N, NCLIN, NROWA, ISTATE(NCLIN), NEW, ISIDE, I, J, K
      DOUBLE PRECISION A(NROWA,N), X(N), AX(NCLIN), BL(NCLIN),
     +   BU(NCLIN), BIGBND, FEATOL, EPS, SIZE, T(N), MISS, WORST, NOISE
      LOGICAL HOLDS

      DO 10 J = 1, NCLIN
         SIZE = MAX(SIZE, ABS(AX(J)))
   10 CONTINUE
      DO 20 I = 1, N
         T(I) = 16*EPS*ABS(X(I))
   20 CONTINUE
      NEW = 0
      ISIDE = 0
      HOLDS = .TRUE.
      WORST = 0D0
      DO 40 J = 1, NCLIN
         K = ISTATE(J)
         IF (K .EQ. 0 .AND. AX(J) .LT. BL(J) .AND. BL(J) .GT. -BIGBND)
     +      K = 1
         IF (K .EQ. 0 .AND. AX(J) .GT. BU(J) .AND. BU(J) .LT. BIGBND)
     +      K = 2
         IF (K .EQ. 0) GO TO 40
         MISS = ABS(AX(J) - BL(J))
         IF (K .EQ. 2) MISS = ABS(AX(J) - BU(J))
         IF (MISS .LE. FEATOL*MIN(SIZE, 1D0)) GO TO 40
         IF (ISTATE(J) .EQ. 0 .AND. MISS .LE. WORST) GO TO 40
         NOISE = 0D0
         DO 30 I = 1, N
            NOISE = NOISE + ABS(A(J,I))*T(I)
   30    CONTINUE
         IF (MISS .LE. NOISE) GO TO 40
         IF (ISTATE(J) .NE. 0) THEN
            HOLDS = .FALSE.
         ELSE
            WORST = MISS
            NEW = J
            ISIDE = K
         END IF
   40 CONTINUE
      END
