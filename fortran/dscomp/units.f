C     Connecting files.  The report fixes their names; here a caller
C     that has a file open on the unit gets that file instead, so every
C     argument list stays as published (DSC-38).  Unit 1 is unformatted,
C     units 3 and 8 are formatted.  Units belong to the whole program:
C     calls that use one must not overlap.

C     DSOPEN connects IUNIT, which must be free, to the file NAME, and
C     creates it if CREATE is true.  IERR is 0 or 13.
      SUBROUTINE DSOPEN(IUNIT, NAME, CREATE, IERR)
      IMPLICIT NONE
      INTEGER IUNIT, IERR, IOS
      CHARACTER*(*) NAME
      CHARACTER*11 FORM, STATUS
      LOGICAL CREATE, TAKEN

      IERR = 13
      INQUIRE (IUNIT, OPENED=TAKEN, IOSTAT=IOS)
      IF (IOS .NE. 0) RETURN
      IF (TAKEN) RETURN
      FORM = 'FORMATTED'
      IF (IUNIT .EQ. 1) FORM = 'UNFORMATTED'
      STATUS = 'OLD'
      IF (CREATE) STATUS = 'UNKNOWN'
      OPEN (IUNIT, FILE=NAME, FORM=FORM, STATUS=STATUS, IOSTAT=IOS)
      IF (IOS .EQ. 0) IERR = 0
      END

C     DSCLOS frees IUNIT.
      SUBROUTINE DSCLOS(IUNIT)
      IMPLICIT NONE
      INTEGER IUNIT, IOS

      CLOSE (IUNIT, IOSTAT=IOS)
      END

C     DSUNIT rewinds IUNIT, first connecting it to NAME if it is free.
C     OPENED says that it did so, and that the unit is to be closed.
      SUBROUTINE DSUNIT(IUNIT, NAME, CREATE, OPENED, IERR)
      IMPLICIT NONE
      INTEGER IUNIT, IERR, IOS
      CHARACTER*(*) NAME
      LOGICAL CREATE, OPENED, TAKEN

      CALL DSOPEN(IUNIT, NAME, CREATE, IERR)
      OPENED = IERR .EQ. 0
      INQUIRE (IUNIT, OPENED=TAKEN, ERR=10)
      IF (.NOT. TAKEN) RETURN
      REWIND (IUNIT, IOSTAT=IOS)
      IERR = 0
      IF (IOS .EQ. 0) RETURN
   10 IERR = 13
      END
