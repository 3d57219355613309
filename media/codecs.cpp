#include "media/codecs.h"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include <new>

namespace galaxy::media {
namespace {

// What `xz -9` and `zstd --long` need to read, with room to spare.
constexpr int window_bits = 28;

// zlib, libbz2 and liblzma name the fields of their streams alike.
template <class Stream, class Call>
auto run_stream(Stream& stream, std::string_view& in, std::span<char>& out, Call call) {
  constexpr size_t most = 1 << 30;
  const size_t offered = std::min(in.size(), most);
  const size_t room = std::min(out.size(), most);
  stream.next_in = reinterpret_cast<decltype(stream.next_in)>(const_cast<char*>(in.data()));
  stream.avail_in = static_cast<unsigned>(offered);
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(out.data());
  stream.avail_out = static_cast<unsigned>(room);
  const auto result = call();
  in.remove_prefix(offered - stream.avail_in);
  out = out.subspan(room - stream.avail_out);
  return result;
}

class Gzip : public Codec {
 public:
  explicit Gzip(bool compresses) : compresses_(compresses) {
    constexpr int with_gzip_header = 16 + MAX_WBITS;
    if ((compresses ? deflateInit2(&stream_, Z_DEFAULT_COMPRESSION, Z_DEFLATED, with_gzip_header, 8,
                                   Z_DEFAULT_STRATEGY)
                    : inflateInit2(&stream_, with_gzip_header)) != Z_OK)
      throw std::bad_alloc();
  }
  ~Gzip() override { compresses_ ? deflateEnd(&stream_) : inflateEnd(&stream_); }

  bool step(std::string_view& in, std::span<char>& out, bool last) override {
    const int result = run_stream(stream_, in, out, [&] {
      return compresses_ ? deflate(&stream_, last ? Z_FINISH : Z_NO_FLUSH) : inflate(&stream_, Z_NO_FLUSH);
    });
    if (result != Z_OK && result != Z_BUF_ERROR && result != Z_STREAM_END)
      fail("{}", stream_.msg != nullptr ? stream_.msg : zError(result));
    return result == Z_STREAM_END;
  }

 private:
  bool compresses_;
  z_stream stream_{};
};

class Bzip2 : public Codec {
 public:
  explicit Bzip2(bool compresses) : compresses_(compresses) {
    if ((compresses ? BZ2_bzCompressInit(&stream_, 9, 0, 0) : BZ2_bzDecompressInit(&stream_, 0, 0)) != BZ_OK)
      throw std::bad_alloc();
  }
  ~Bzip2() override { compresses_ ? BZ2_bzCompressEnd(&stream_) : BZ2_bzDecompressEnd(&stream_); }

  bool step(std::string_view& in, std::span<char>& out, bool last) override {
    const int result = run_stream(stream_, in, out, [&] {
      return compresses_ ? BZ2_bzCompress(&stream_, last ? BZ_FINISH : BZ_RUN) : BZ2_bzDecompress(&stream_);
    });
    if (result == BZ_MEM_ERROR) throw std::bad_alloc();
    if (result < 0) fail("a block fails its check");
    return result == BZ_STREAM_END;
  }

 private:
  bool compresses_;
  bz_stream stream_{};
};

class Xz : public Codec {
 public:
  explicit Xz(bool compresses) {
    constexpr uint32_t preset = 2;  // It takes 17 MB, where the usual 6 takes 94.
    if ((compresses ? lzma_easy_encoder(&stream_, preset, LZMA_CHECK_CRC64)
                    : lzma_stream_decoder(&stream_, uint64_t{1} << window_bits, 0)) != LZMA_OK)
      throw std::bad_alloc();
  }
  ~Xz() override { lzma_end(&stream_); }

  bool step(std::string_view& in, std::span<char>& out, bool last) override {
    const lzma_ret result =
        run_stream(stream_, in, out, [&] { return lzma_code(&stream_, last ? LZMA_FINISH : LZMA_RUN); });
    if (result == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (result == LZMA_MEMLIMIT_ERROR) fail("it needs more than the limit of 256 MB to read");
    if (result != LZMA_OK && result != LZMA_BUF_ERROR && result != LZMA_STREAM_END)
      fail("a block fails its check");
    return result == LZMA_STREAM_END;
  }

 private:
  lzma_stream stream_{};
};

class Zstd : public Codec {
 public:
  explicit Zstd(bool compresses)
      : compressor_(compresses ? ZSTD_createCCtx() : nullptr),
        decompressor_(compresses ? nullptr : ZSTD_createDCtx()) {
    if (compressor_ == nullptr && decompressor_ == nullptr) throw std::bad_alloc();
    compresses ? ZSTD_CCtx_setParameter(compressor_, ZSTD_c_checksumFlag, 1)
               : ZSTD_DCtx_setParameter(decompressor_, ZSTD_d_windowLogMax, window_bits);
  }
  ~Zstd() override {
    ZSTD_freeCCtx(compressor_);
    ZSTD_freeDCtx(decompressor_);
  }

  bool step(std::string_view& in, std::span<char>& out, bool last) override {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const size_t left = compressor_ != nullptr ? ZSTD_compressStream2(compressor_, &to, &from,
                                                                      last ? ZSTD_e_end : ZSTD_e_continue)
                                               : ZSTD_decompressStream(decompressor_, &to, &from);
    in.remove_prefix(from.pos);
    out = out.subspan(to.pos);
    if (ZSTD_isError(left) != 0) fail("{}", ZSTD_getErrorName(left));
    return left == 0 && (last || compressor_ == nullptr);
  }

 private:
  ZSTD_CCtx* compressor_;
  ZSTD_DCtx* decompressor_;
};

}  // namespace

std::unique_ptr<Codec> Codec::make(StreamCompression method, Direction direction) {
  const bool compresses = direction == Direction::compress;
  if (method == StreamCompression::gzip) return std::make_unique<Gzip>(compresses);
  if (method == StreamCompression::bzip2) return std::make_unique<Bzip2>(compresses);
  if (method == StreamCompression::xz) return std::make_unique<Xz>(compresses);
  return std::make_unique<Zstd>(compresses);
}

}  // namespace galaxy::media
