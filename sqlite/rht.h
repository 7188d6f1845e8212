/* A table from the bytes of a .rht, which must outlast it. */
#ifndef ROBUSTCODE_RHT_H
#define ROBUSTCODE_RHT_H

#include "codec.h"

typedef struct Rht Rht;

/* It reads only the directory and the openings. Call rht_close whatever it returns. */
Status rht_open(Rht **rht, Bytes data);
/* Check every section now, and not only when a message needs it. */
Status rht_check(Rht *rht);
Codec *rht_codec(const Rht *rht);
int rht_id(const Rht *rht); /* or NO_ID */
void rht_close(Rht *rht); /* which may be NULL */

#endif
