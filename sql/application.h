/* What the header of an archive's file has as its application. */
#pragma once

enum { ARCHIVE_APPLICATION_ID = 0x53504c54 /* "SPLT" */ };
