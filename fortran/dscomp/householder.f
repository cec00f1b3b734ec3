C     Products with Q = (Q1 Q2), the orthogonal factor of an N by M
C     matrix that DGEQR2 has left in T and QRAUX.

C     DSQMUL replaces V by Q V (TRANS = 'N') or Q' V ('T').  It does the
C     work of LINPACK's DQRSL.
      SUBROUTINE DSQMUL(TRANS, T, LDT, N, M, QRAUX, V)
      IMPLICIT NONE
      CHARACTER TRANS
      INTEGER LDT, N, M, INFO
      DOUBLE PRECISION T(LDT,M), QRAUX(M), V(N), WORK(1)

      CALL DORM2R('L', TRANS, N, 1, M, T, LDT, QRAUX, V, N, WORK, INFO)
      END

C     DSQTAQ forms Q2' A Q2, of order N-M, in Q2TAQ2.  WORKM may be A
C     itself, which is then lost.
      SUBROUTINE DSQTAQ(T, LDT, N, M, QRAUX, A, LDA, Q2TAQ2, LDQAQ,
     +   WORKV, WORKM)
      IMPLICIT NONE
      INTEGER LDT, N, M, LDA, LDQAQ, I, J
      DOUBLE PRECISION T(LDT,M), QRAUX(M), A(LDA,N), Q2TAQ2(LDQAQ,*),
     +   WORKV(N), WORKM(LDA,N)

C     In the scan this first product reads as a comment (DSC-1).
      DO 10 J = 1, N
         CALL DCOPY(N, A(1,J), 1, WORKV, 1)
         CALL DSQMUL('T', T, LDT, N, M, QRAUX, WORKV)
         CALL DCOPY(N, WORKV, 1, WORKM(1,J), 1)
   10 CONTINUE
      DO 20 I = M + 1, N
         CALL DCOPY(N, WORKM(I,1), LDA, WORKV, 1)
         CALL DSQMUL('T', T, LDT, N, M, QRAUX, WORKV)
C        N-M entries; one more would overrun both arrays (DSC-5).
         CALL DCOPY(N - M, WORKV(M+1), 1, Q2TAQ2(1,I-M), 1)
   20 CONTINUE
      END
