/* The release. */
#pragma once

#define PIXGAUGE_VERSION "1.0.0"
