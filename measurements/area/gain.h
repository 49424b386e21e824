/* Whether every scene was digitised alike. Black columns get no light, so their noise follows only the gain.
 */
#pragma once

#include "measurements/analysis.h"

/* Doubts each scene whose black columns are much quieter or noisier than those of most. */
void gain_review(struct analysis *analysis);
