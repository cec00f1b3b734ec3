C     The example of section 4 of Demetriou's guide to L2WPMA: 14 values
C     and four sections, in single precision.  It prints the content of
C     the guide's Fig. 1, whose first block comes from L2WPMA itself.
      PROGRAM EXAMPL
      IMPLICIT NONE
      INTEGER N, N2, K
      PARAMETER (N = 14, N2 = N / 2 + 1, K = 4)
      INTEGER IAKN(0:N), IACT(N), ITAU(0:K, N2), ITHETA(0:K), LOWER(N2),
     +   IUPPER(N2), INDX(N), IW(N), IAKNW(N)
      REAL X(N), F(N), WF(N), Y(N), WY(N), PAR(N), SS(N), G(0:K, N2),
     +   RG(N2), FT(N), WFT(N), FTNEG(N), WY1(N), Z(N), WZ(N)
      INTEGER I, KSECTN, MODE, NACT, NK
      DATA F / -0.1, 0.71, 0.69, 0.87, -1.0, -1.11, 1.0, 1.0, -1.0,
     +         -1.0, 0.68, 0.73, 0.70, 0.50 /

      KSECTN = K
      CALL L2WPMA(1, N, X, F, WF, 5, KSECTN, 0,
     +   Y, WY, NK, IAKN, NACT, IACT, PAR, ITAU, ITHETA, MODE, SS, G,
     +   RG, LOWER, IUPPER, INDX, FT, WFT, FTNEG, WY1, Z, WZ, IW, IAKNW)
      IF (MODE .LT. 1) STOP 1

      WRITE (*, 10) (ITHETA(I), I = 0, KSECTN)
      WRITE (*, 20) (IACT(I), PAR(IACT(I)), I = 1, NACT)
      WRITE (*, 30) (IAKN(I), Y(IAKN(I)), I = 1, NK)
      WRITE (*, 40) (I, X(I), F(I), WF(I), Y(I), PAR(I), I = 1, N)
      WRITE (*, 50) SS(N)
   10 FORMAT (/ ' ITHETA', 10I4)
   20 FORMAT (/ '  IACT       PAR' / (I6, F10.2))
   30 FORMAT (/ '  IAKN         Y' / (I6, F10.4))
   40 FORMAT (/ '     I         X         F        WF         Y',
     +        '       PAR' / (I6, 4F10.4, F10.2))
   50 FORMAT (/ ' sum of squares', F10.4)
      END
