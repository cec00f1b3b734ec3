C     L2WWGT sets the weights that MODEWF asks for, by formulae (10) to
C     (13) of the guide.  VALID tells whether X increases, where it is
C     read, and all weights are positive and finite (L2W-5).
      SUBROUTINE L2WWGT(I1, N, X, WF, MODEWF, VALID)
      IMPLICIT NONE
      INTEGER I1, N, MODEWF
      REAL X(I1:*), WF(I1:N)
      LOGICAL VALID
      INTEGER I, IEND, ISHIFT
      REAL TOTAL

      IF (MODEWF .GE. 2 .AND. MODEWF .LE. 4) THEN
C        A single point has no gap, and its weight plays no part.
         VALID = N .EQ. I1
         IF (VALID) RETURN
         DO 10 I = I1 + 1, N
            IF (.NOT. (X(I) .GT. X(I-1))) RETURN
   10    CONTINUE
      END IF

      IF (MODEWF .EQ. 1 .OR. MODEWF .EQ. 5) THEN
         DO 20 I = I1, N
            WF(I) = 1.0
            IF (MODEWF .EQ. 5) X(I) = I
   20    CONTINUE
      ELSE IF (MODEWF .EQ. 2 .OR. MODEWF .EQ. 3) THEN
C        The end point that has no gap on its side gets the mean.
         ISHIFT = MODEWF - 2
         IEND = I1 + ISHIFT * (N - I1)
         TOTAL = 0.0
         DO 30 I = I1 + 1, N
            WF(I-ISHIFT) = 1.0 / (X(I) - X(I-1))
            TOTAL = TOTAL + WF(I-ISHIFT)
   30    CONTINUE
         WF(IEND) = TOTAL / (N - I1)
         TOTAL = TOTAL + WF(IEND)
         DO 40 I = I1, N
            WF(I) = WF(I) / TOTAL
   40    CONTINUE
      ELSE IF (MODEWF .EQ. 4) THEN
         DO 50 I = I1, N
            WF(I) = (X(MIN(I+1, N)) - X(MAX(I-1, I1))) / 2.0
   50    CONTINUE
      END IF

      VALID = .FALSE.
      DO 60 I = I1, N
         IF (.NOT. (WF(I) .GT. 0.0 .AND. WF(I) - WF(I) .EQ. 0.0)) RETURN
   60 CONTINUE
      VALID = .TRUE.
      END
