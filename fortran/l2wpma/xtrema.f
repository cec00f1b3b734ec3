C     XTREMA lists the local minima (the set L) and the local maxima
C     (the set U) of F(I1..N), the only places where an optimal fit
C     needs to turn.  A run of equal values counts once, at its first
C     index.  I1 is always in L; N is in L if KSECTN is even and in U
C     if it is odd, since the recurrence must end there.  Constant data
C     have I1 in U as well (L2W-31).  For KSECTN < 1 nothing is written.
C
C     F       in   data
C     LOWER   out  L, ascending, in LOWER(I1..NL)
C     IUPPER  out  U, ascending, in IUPPER(I1..NU)
C     INDX    out  the position in LOWER or IUPPER of each listed data
C                  index (in IUPPER if it is in both), otherwise I1-1
C     KSECTN  in   number of monotonic sections
C     I1, N   in   first and last data index
C     N2      in   upper bound of LOWER and IUPPER.  Nothing is stored
C                  past it.  I1+(N-I1+1)/2 holds every entry but, on a
C                  strict zigzag, a closing N in LOWER (L2W-2).
C     NL, NU  out  last positions of L and U, stored or not
      SUBROUTINE XTREMA(F, LOWER, IUPPER, INDX, KSECTN, I1, N, N2,
     +                  NL, NU)
      IMPLICIT NONE
      INTEGER KSECTN, I1, N, N2, NL, NU
      INTEGER LOWER(I1:N2), IUPPER(I1:N2), INDX(I1:N)
      REAL F(I1:N)
      INTEGER I, IRUN, ISLOPE
      LOGICAL EVEN

      IF (KSECTN .LT. 1) RETURN
      DO 10 I = I1, N
         INDX(I) = I1 - 1
   10 CONTINUE
      NL = I1 - 1
      NU = I1 - 1
      CALL L2WPUT(I1, LOWER, NL, INDX, I1, N, N2)

C     IRUN starts the current run and ISLOPE is the sign of the step
C     into it.  One pass, however long the runs are (L2W-6).
      IRUN = I1
      ISLOPE = 0
      DO 20 I = I1 + 1, N
         IF (F(I) .GT. F(IRUN)) THEN
            IF (ISLOPE .LT. 0)
     +         CALL L2WPUT(IRUN, LOWER, NL, INDX, I1, N, N2)
            ISLOPE = 1
            IRUN = I
         ELSE IF (F(I) .LT. F(IRUN)) THEN
            IF (ISLOPE .GE. 0)
     +         CALL L2WPUT(IRUN, IUPPER, NU, INDX, I1, N, N2)
            ISLOPE = -1
            IRUN = I
         END IF
   20 CONTINUE

      IF (N .GT. I1 .AND. ISLOPE .EQ. 0)
     +   CALL L2WPUT(I1, IUPPER, NU, INDX, I1, N, N2)
      EVEN = MOD(KSECTN, 2) .EQ. 0
      IF (N .GT. I1 .AND. (EVEN .OR. ISLOPE .LT. 0))
     +   CALL L2WPUT(N, LOWER, NL, INDX, I1, N, N2)
      IF (.NOT. EVEN .OR. ISLOPE .GT. 0)
     +   CALL L2WPUT(N, IUPPER, NU, INDX, I1, N, N2)
      END

C     L2WPUT appends the data index I to LIST(I1..LAST).
      SUBROUTINE L2WPUT(I, LIST, LAST, INDX, I1, N, N2)
      IMPLICIT NONE
      INTEGER I, LAST, I1, N, N2
      INTEGER LIST(I1:N2), INDX(I1:N)

      LAST = LAST + 1
      IF (LAST .LE. N2) LIST(LAST) = I
      INDX(I) = LAST
      END
