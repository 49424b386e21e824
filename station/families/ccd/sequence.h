#pragma once

#include "station/sequences/sequence.h"

extern const struct sequence ccd_sequence;
