/* Square matrices from the files of Matrix Market, NumPy and SciPy. The content tells which it is. */
#pragma once

#include "lib/models/matrix.h"

/* Of a file, and of what it unpacks to. */
enum { MAX_MATRIX_BYTES = 1 << 28 };

bool matrix_parse(matrix *m, const char *bytes, size_t size, arena *memory, fault *why);

/* The readers of each format. That of Matrix Market changes the text. */
bool market_read(matrix_builder *b, char *text, fault *why);
bool npy_read(matrix_builder *b, const char *bytes, size_t size, fault *why);
bool npz_read(matrix_builder *b, const char *bytes, size_t size, fault *why);
