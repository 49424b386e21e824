/* Whether every scene was digitised alike. Black columns get no light, so their noise follows only the gain.
 */
#pragma once

#include "measurements/analysis.h"

/* Doubts each scene whose black columns are much quieter or noisier than those of most. A noisier dark
 * cannot hide a flaw, so it only gets a suspected_gain. */
void gain_review(struct analysis *analysis);
