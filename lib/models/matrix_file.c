#include "lib/models/matrix_file.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/models/npy.h"
#include "lib/models/packed.h"

static bool read_unpacked(matrix_builder *b, const char *bytes, size_t size, fault *why) {
    if (npy_begins(bytes, size))
        return npy_read(b, bytes, size, why);
    if (packed_is_zip(bytes, size))
        return npz_read(b, bytes, size, why);
    bool legacy;
    char *text = text_decode(bytes, size, &legacy, why);
    if (!text)
        return REFUSE(why, "this is no text in Matrix Market's format, and no .npy, .npz or .gz file");
    const bool read = market_read(b, text, why);
    free(text);
    return read;
}

bool matrix_parse(matrix *m, const char *bytes, size_t size, arena *memory, fault *why) {
    matrix_builder b = {0};
    const bool is_packed = packed_is_gzip(bytes, size);
    char *unpacked = is_packed ? packed_gunzip(&size, bytes, MAX_MATRIX_BYTES, why) : NULL;
    const bool read = (!is_packed || unpacked) && read_unpacked(&b, is_packed ? unpacked : bytes, size, why);
    if (read)
        *m = builder_finish(&b, memory);
    builder_clear(&b);
    free(unpacked);
    return read;
}
