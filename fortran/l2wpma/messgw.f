C     MESSGW prints a message on standard output.  Only drivers call it
C     (L2W-7).  The guide does not list the original's messages, so the
C     texts and the meaning of LABEL are ours.
C
C     MODE    in   as L2WPMA returned it
C     I1, N   in   first and last data index
C     KSECTN  in   number of sections
C     NL, NU  in   last positions of L and U, as XTREMA returns them
C     LABEL   in   1 says what MODE means; any other value also gives
C                  the size of the problem
      SUBROUTINE MESSGW(MODE, I1, N, KSECTN, NL, NU, LABEL)
      IMPLICIT NONE
      INTEGER MODE, I1, N, KSECTN, NL, NU, LABEL
      CHARACTER*48 TEXT

      TEXT = 'not a status of L2WPMA'
      IF (MODE .EQ. 2) TEXT = 'the data are their own best fit'
      IF (MODE .EQ. 1) TEXT = 'a best fit was found'
      IF (MODE .EQ. 0) TEXT = 'no fit: KSECTN is less than 1'
      IF (MODE .EQ. -2) TEXT = 'no fit: N is less than I1'
      IF (MODE .EQ. -3) TEXT = 'no fit: bad weights or abscissae'
      IF (MODE .EQ. -4) TEXT = 'no fit: F is not finite'
      IF (MODE .EQ. -5) TEXT = 'no fit: the sum of squares overflows'
      WRITE (*, 10) MODE, TEXT
      IF (LABEL .NE. 1)
     +   WRITE (*, 20) N - I1 + 1, KSECTN, NL - I1 + 1, NU - I1 + 1
   10 FORMAT (' L2WPMA, MODE =', I3, ': ', A)
   20 FORMAT (' data points ', I10 / ' sections    ', I10 /
     +        ' local minima', I10 / ' local maxima', I10)
      END
