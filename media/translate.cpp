#include "media/translate.h"

#include "media/byte_stream.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace galaxy::media {
namespace {

#if defined(__x86_64__)
constexpr size_t vector_size = 32;

// The OR of a word's bytes.
uint8_t any_byte(uint64_t bits) {
  for (int shift = 32; shift >= 8; shift /= 2) bits |= bits >> shift;
  return static_cast<uint8_t>(bits);
}

// A shuffle looks up 16 entries, and gives zero for an index whose top bit is set. So each row of the table
// is tried in turn, with every index outside it pushed up to that bit.
[[gnu::target("avx2")]] uint8_t translate_vectors(const ByteTable& table, std::string_view codes, char* out) {
  __m256i seen = _mm256_setzero_si256();
  for (size_t next = 0; next < codes.size(); next += vector_size) {
    const size_t start = std::min(next, codes.size() - vector_size);
    __m256i index = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(codes.data() + start));
    __m256i result = _mm256_setzero_si256();
#pragma GCC unroll 16
    for (size_t row = 0; row < 16; ++row) {
      const __m256i entries =
          _mm256_broadcastsi128_si256(_mm_loadu_si128(reinterpret_cast<const __m128i*>(&table[16 * row])));
      result |= _mm256_shuffle_epi8(entries, _mm256_adds_epu8(index, _mm256_set1_epi8(0x70)));
      index = _mm256_sub_epi8(index, _mm256_set1_epi8(16));
    }
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + start), result);
    seen |= result;
  }
  return any_byte(seen[0] | seen[1] | seen[2] | seen[3]);
}

// With VBMI one instruction looks up 128 entries.
[[gnu::target("avx512bw,avx512vbmi")]] uint8_t translate_wide(const ByteTable& table, std::string_view codes,
                                                              char* out) {
  const __m512i quarters[] = {_mm512_loadu_si512(&table[0]), _mm512_loadu_si512(&table[64]),
                              _mm512_loadu_si512(&table[128]), _mm512_loadu_si512(&table[192])};
  __m512i seen = _mm512_setzero_si512();
  for (size_t at = 0; at < codes.size(); at += 64) {
    const __mmask64 used =
        codes.size() - at >= 64 ? ~__mmask64{0} : (__mmask64{1} << (codes.size() - at)) - 1;
    const __m512i index = _mm512_maskz_loadu_epi8(used, codes.data() + at);
    const __m512i result = _mm512_mask_blend_epi8(_mm512_movepi8_mask(index),
                                                  _mm512_permutex2var_epi8(quarters[0], index, quarters[1]),
                                                  _mm512_permutex2var_epi8(quarters[2], index, quarters[3]));
    _mm512_mask_storeu_epi8(out + at, used, result);
    seen |= _mm512_maskz_mov_epi8(used, result);
  }
  return any_byte(seen[0] | seen[1] | seen[2] | seen[3] | seen[4] | seen[5] | seen[6] | seen[7]);
}
#endif

}  // namespace

uint8_t translate(const ByteTable& table, std::string_view codes, char* out) {
#if defined(__x86_64__)
  if (codes.size() >= 256 && __builtin_cpu_supports("avx512vbmi")) return translate_wide(table, codes, out);
  if (codes.size() >= vector_size && __builtin_cpu_supports("avx2"))
    return translate_vectors(table, codes, out);
#endif
  uint8_t seen = 0;
#pragma GCC unroll 4
  for (size_t i = 0; i < codes.size(); ++i) {
    const uint8_t result = table[byte_at(codes, i)];
    out[i] = static_cast<char>(result);
    seen |= result;
  }
  return seen;
}

}  // namespace galaxy::media
