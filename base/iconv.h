// The C library's iconv. Where GNU libiconv is installed, as in a conda environment, <iconv.h> is that
// library's, which has other code pages and would have to be loaded by every command.
#pragma once

#include <cstddef>

extern "C" {
using iconv_t = void*;
iconv_t iconv_open(const char* to, const char* from);
size_t iconv(iconv_t converter, char** in, size_t* in_left, char** out, size_t* out_left);
int iconv_close(iconv_t converter);
}
