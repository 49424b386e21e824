/* The EMVA 1288 data sheet. */
#pragma once

#include "base/buffer.h"
#include "fixtures/descriptor.h"
#include "limits/record.h"
#include "measurements/emva/emva.h"

/* The record names the unit, and has a verdict if the values were judged. */
void emva_data_sheet(const struct emva *emva, const struct descriptor *descriptor,
                     const struct record *record, struct buffer *page);
