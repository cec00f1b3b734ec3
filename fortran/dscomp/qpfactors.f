C     The factors that QPFC keeps.  With D = diag(SCALE) and the
C     permutation P of IPIV, P'DHDP = R'R in its first NFREE rows and
C     columns.  In the unknowns v = R P' inv(D) x the Hessian is the
C     identity, and the normals of the working set are the columns of
C     Y U, with Y orthonormal and U upper triangular.

C     QPCHOL overwrites H with R.  Pivoting stops where only rounding
C     error is left, as when two points coincide (DSC-29).  NFREE is 0
C     if H is not finite.
      SUBROUTINE QPCHOL(N, H, SCALE, IPIV, NFREE, WORK, EPS)
      IMPLICIT NONE
      INTEGER N, IPIV(N), NFREE, I, J, INFO
      DOUBLE PRECISION H(N,N), SCALE(N), WORK(2*N), EPS

      NFREE = 0
      DO 20 J = 1, N
         SCALE(J) = 0D0
         IF (H(J,J) .GT. 0D0) SCALE(J) = 1D0 / SQRT(H(J,J))
         DO 10 I = 1, J
            H(I,J) = SCALE(I)*H(I,J)*SCALE(J)
            IF (.NOT. ABS(H(I,J)) .LT. 1D300) RETURN
   10    CONTINUE
   20 CONTINUE
      CALL DPSTRF('U', N, H, N, IPIV, NFREE, 4*EPS, WORK, INFO)
      END

C     QPINTO takes a gradient or normal, A, to V in the new unknowns.
      SUBROUTINE QPINTO(N, NFREE, R, SCALE, IPIV, A, INCA, V)
      IMPLICIT NONE
      INTEGER N, NFREE, IPIV(N), INCA, I
      DOUBLE PRECISION R(N,N), SCALE(N), A(INCA,*), V(NFREE)

      DO 10 I = 1, NFREE
         V(I) = SCALE(IPIV(I))*A(1,IPIV(I))
   10 CONTINUE
      CALL DTRSV('U', 'T', 'N', NFREE, R, N, V, 1)
      END

C     QPBACK adds to X a step V in the new unknowns, and destroys V.
      SUBROUTINE QPBACK(N, NFREE, R, SCALE, IPIV, V, X)
      IMPLICIT NONE
      INTEGER N, NFREE, IPIV(N), I
      DOUBLE PRECISION R(N,N), SCALE(N), V(NFREE), X(N)

      CALL DTRSV('U', 'N', 'N', NFREE, R, N, V, 1)
      DO 10 I = 1, NFREE
         X(IPIV(I)) = X(IPIV(I)) + SCALE(IPIV(I))*V(I)
   10 CONTINUE
      END

C     QPADD appends constraint NEW, with normal V, by Gram-Schmidt done
C     twice.  If V lies in the span of Y, nothing is ADDED, W is Y'V and
C     V(1) is the length that V had.  T is scratch.
      SUBROUTINE QPADD(N, NFREE, MAXACT, NACTIV, KACTIV, Y, U, NEW, V,
     +   W, T, ADDED)
      IMPLICIT NONE
      INTEGER N, NFREE, MAXACT, NACTIV, KACTIV(MAXACT), NEW, I
      DOUBLE PRECISION Y(N,MAXACT), U(MAXACT,MAXACT), V(NFREE),
     +   W(MAXACT), T(MAXACT), BEFORE, AFTER, DNRM2
      LOGICAL ADDED
      EXTERNAL DNRM2

      BEFORE = DNRM2(NFREE, V, 1)
      CALL DGEMV('T', NFREE, NACTIV, 1D0, Y, N, V, 1, 0D0, W, 1)
      CALL DGEMV('N', NFREE, NACTIV, -1D0, Y, N, W, 1, 1D0, V, 1)
      CALL DGEMV('T', NFREE, NACTIV, 1D0, Y, N, V, 1, 0D0, T, 1)
      CALL DGEMV('N', NFREE, NACTIV, -1D0, Y, N, T, 1, 1D0, V, 1)
      CALL DAXPY(NACTIV, 1D0, T, 1, W, 1)
      AFTER = DNRM2(NFREE, V, 1)
      ADDED = AFTER .GT. 1D-11*BEFORE
      IF (.NOT. ADDED) THEN
         V(1) = BEFORE
         RETURN
      END IF

      NACTIV = NACTIV + 1
      KACTIV(NACTIV) = NEW
      CALL DCOPY(NACTIV - 1, W, 1, U(1,NACTIV), 1)
      U(NACTIV,NACTIV) = AFTER
      DO 10 I = 1, NFREE
         Y(I,NACTIV) = V(I) / AFTER
   10 CONTINUE
      END

C     QPDROP frees the constraint at position KDROP of the working set,
C     and makes U triangular again by plane rotations.
      SUBROUTINE QPDROP(N, NFREE, MAXACT, NACTIV, KACTIV, Y, U, KDROP,
     +   ISTATE, MU)
      IMPLICIT NONE
      INTEGER N, NFREE, MAXACT, NACTIV, KACTIV(MAXACT), KDROP,
     +   ISTATE(*), J
      DOUBLE PRECISION Y(N,MAXACT), U(MAXACT,MAXACT), MU(*), C, S, DIAG

      ISTATE(KACTIV(KDROP)) = 0
      MU(KACTIV(KDROP)) = 0D0
      NACTIV = NACTIV - 1
      DO 10 J = KDROP, NACTIV
         KACTIV(J) = KACTIV(J+1)
         CALL DCOPY(J + 1, U(1,J+1), 1, U(1,J), 1)
   10 CONTINUE
      DO 20 J = KDROP, NACTIV
         CALL DLARTG(U(J,J), U(J+1,J), C, S, DIAG)
         U(J,J) = DIAG
         CALL DROT(NACTIV - J, U(J,J+1), MAXACT, U(J+1,J+1), MAXACT, C,
     +      S)
         CALL DROT(NFREE, Y(1,J), 1, Y(1,J+1), 1, C, S)
   20 CONTINUE
      END
