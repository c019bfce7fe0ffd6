/* SPDX-License-Identifier: GPL-2.0 */
/* Temporary folders. */
#ifndef BADMEDIA_SCRATCH_H
#define BADMEDIA_SCRATCH_H

/* $TMPDIR, or else @usual. */
const char *scratch_parent(const char *usual);

/* Makes a new folder there. Returns its absolute path, or NULL. */
char *scratch_create(const char *usual);

/* Deletes it with all that it holds, and frees @path, which may be NULL. */
void scratch_remove(char *path);

#endif
