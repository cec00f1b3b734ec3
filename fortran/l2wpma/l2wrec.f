C     L2WREC finds the turning points ITHETA(0..K) for K > 1 sections,
C     by recurrence (6) and backward formula (7) of the guide:
C
C        G(M,T) = least over S of G(M-1,S) + (cost of a section S..T),
C
C     with T in U and S in L for odd M (a rising section), and the other
C     way round for even M.  ITAU(M,T) is the smallest best S.  It grows
C     with T and from M-2 to M, which bounds the search from the left;
C     until the end, ITHETA(M) holds its latest value.
C     BEST returns G(K,N).  The other arguments are those of L2WFIT,
C     and F starts by rising.
      SUBROUTINE L2WREC(I1, N, N2, F, WF, K, LOWER, NL, IUPPER, NU,
     +   INDX, ITAU, ITHETA, G, RG, SS, FT, WFT, FTNEG, Z, WZ, IW,
     +   BEST)
      IMPLICIT NONE
      INTEGER I1, N, N2, K, LOWER(I1:N2), NL, IUPPER(I1:N2), NU,
     +   INDX(I1:N), ITAU(0:K, I1:N2), ITHETA(0:K), IW(*)
      REAL F(I1:N), WF(I1:N), G(0:K, I1:N2), RG(I1:N2), SS(I1:N),
     +   FT(I1:N), WFT(I1:N), FTNEG(I1:N), Z(*), WZ(*), BEST
      INTEGER I, IS, IT, J, JL, JU, JT, M, MLAST, ISWEPT, NSKIP
      LOGICAL INL, INU, RISING, INBOTH

      DO 10 I = I1, N
         FT(I) = F(I1+N-I)
         FTNEG(I) = -FT(I)
         WFT(I) = WF(I1+N-I)
   10 CONTINUE
      CALL L2WSUM(I1, N, I1, N, F, WF, SS, Z, WZ, IW)
      DO 20 J = I1, NU
         G(1, J) = SS(IUPPER(J))
         ITAU(1, J) = I1
   20 CONTINUE

C     JL and JU are the positions of the last minimum and maximum seen.
      JL = I1
      JU = I1 - 1
      IF (IUPPER(I1) .EQ. I1) JU = I1
      DO 30 M = 0, K
         ITHETA(M) = I1
         IF (M .GT. 1 .AND. M .LT. K .AND.
     +       (MOD(M, 2) .EQ. 0 .OR. JU .EQ. I1)) THEN
            G(M, I1) = 0.0
            ITAU(M, I1) = I1
         END IF
   30 CONTINUE

      DO 50 IT = I1 + 1, N
         IF (INDX(IT) .LT. I1) GO TO 50
         IF (IT .EQ. N) THEN
            INL = JL .LT. NL
            INU = JU .LT. NU
         ELSE
            INU = JU .LT. NU
            IF (INU) INU = IUPPER(JU+1) .EQ. IT
            INL = .NOT. INU
         END IF
         IF (INL) JL = JL + 1
         IF (INU) JU = JU + 1
C        Row K matters at N alone, so two sections cost O(n) (L2W-12).
         MLAST = K - 1
         IF (IT .EQ. N) MLAST = K
         INBOTH = INL .AND. INU
         ISWEPT = -1
         BEST = 0.0
         IF (INU) BEST = G(1, JU)

         DO 40 M = 2, MLAST
            RISING = MOD(M, 2) .EQ. 1
            IF (RISING .AND. .NOT. INU) GO TO 40
            IF (.NOT. RISING .AND. .NOT. INL) GO TO 40
C           If N is in both sets, only section K may start there, and
C           no other row of its parity ends there.  This decides exact
C           ties as the original does (L2W-30).
            NSKIP = 0
            IF (INBOTH .AND. M .LT. K) THEN
               IF (MOD(K - M, 2) .EQ. 0) GO TO 40
               NSKIP = 1
            END IF
C           One sweep back from IT serves every M of its parity.
            IF (ISWEPT .NE. MOD(M, 2)) THEN
               ISWEPT = MOD(M, 2)
               IS = MAX(ITHETA(M), ITHETA(M-2))
               IF (RISING) THEN
                  CALL L2WSUM(I1, N, I1+N-IT, I1+N-IS, FTNEG, WFT, SS,
     +                        Z, WZ, IW)
               ELSE
                  CALL L2WSUM(I1, N, I1+N-IT, I1+N-IS, FT, WFT, SS,
     +                        Z, WZ, IW)
               END IF
            END IF
            IF (RISING) THEN
               JT = JU
               CALL L2WMIN(I1, N, N2, K, M, LOWER, JL - NSKIP,
     +            INBOTH .AND. M .EQ. K, G, SS, RG, ITHETA, BEST)
            ELSE
               JT = JL
               CALL L2WMIN(I1, N, N2, K, M, IUPPER, JU - NSKIP,
     +            INBOTH .AND. M .EQ. K, G, SS, RG, ITHETA, BEST)
            END IF
C           The column of N may lie past the guide's bound; BEST and
C           ITHETA carry what is needed of it (L2W-2).
            IF (JT .LE. N2) THEN
               G(M, JT) = BEST
               ITAU(M, JT) = ITHETA(M)
            END IF
   40    CONTINUE
   50 CONTINUE

      IT = N
      DO 60 M = K, 1, -1
         IF (IT .EQ. N) THEN
            IS = ITHETA(M)
         ELSE IF (IT .EQ. I1) THEN
            IS = I1
         ELSE
            IS = ITAU(M, INDX(IT))
         END IF
         ITHETA(M) = IT
         IT = IS
   60 CONTINUE
      END

C     L2WMIN takes the minimum in (6) over LIST(I1..LAST), with the cost
C     of the section from S in SS(I1+N-S), and leaves it in BEST and its
C     place in ITHETA(M).  If ATEND, the last candidate is N itself, and
C     its G is what BEST holds on entry.
      SUBROUTINE L2WMIN(I1, N, N2, K, M, LIST, LAST, ATEND, G, SS, RG,
     +                  ITHETA, BEST)
      IMPLICIT NONE
      INTEGER I1, N, N2, K, M, LIST(I1:N2), LAST, ITHETA(0:K)
      LOGICAL ATEND
      REAL G(0:K, I1:N2), SS(I1:N), RG(I1:N2), BEST
      INTEGER IBOUND, J, JLAST

      IBOUND = MAX(ITHETA(M), ITHETA(M-2))
      JLAST = LAST
      IF (ATEND) THEN
         JLAST = LAST - 1
         ITHETA(M) = N
      END IF
      DO 10 J = JLAST, I1, -1
         IF (LIST(J) .LT. IBOUND) RETURN
         RG(J) = G(M-1, J) + SS(I1+N-LIST(J))
         IF (J .EQ. LAST) BEST = RG(J)
         IF (.NOT. (RG(J) .GT. BEST)) THEN
            BEST = RG(J)
            ITHETA(M) = LIST(J)
         END IF
   10 CONTINUE
      END

C     L2WSUM calls L2WMON for the sums of squares alone.
      SUBROUTINE L2WSUM(I1, N, L1, LN, F, WF, SS, Z, WZ, IW)
      IMPLICIT NONE
      INTEGER I1, N, L1, LN, IW(*)
      REAL F(I1:N), WF(I1:N), SS(I1:N), Z(*), WZ(*)
      INTEGER IAKNW(1), NK, IAKN(1), NACT, IACT(1)
      REAL Y(1), WY(1), PAR(1)

      NK = 0
      NACT = 0
      CALL L2WMON(SS, Y, WY, F, WF, Z, WZ, IW, IAKNW, I1, N, L1, LN, 0,
     +            NK, IAKN, NACT, IACT, PAR)
      END
