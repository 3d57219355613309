// The bytes that `galaxy records` reads: a file, or a data set on a tape.
#pragma once

#include <optional>

#include "workers/archives/recognition.h"
#include "workers/common/workspace.h"
#include "workers/records/framing.h"

namespace galaxy::workers::records {

class Input {
 public:
  Input(const Arguments& arguments, Workspace& workspace);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;

  media::ByteReader& bytes() { return *bytes_; }
  // Of what is left to read, if that is known.
  std::optional<uint64_t> size() const {
    return bytes_->size() ? std::optional(*bytes_->size() - bytes_->offset()) : std::nullopt;
  }
  // Valid until the bytes are read.
  FileStart start();
  // How the bytes are framed, if a label or the tape's blocks settle it.
  const std::optional<Framing>& framing() const { return framing_; }
  // That of the tape's labels.
  const media::Charset* charset() const { return charset_; }
  // After the last record. Throws an Error if the tape shows that the reading was wrong.
  void finish(const Framing& used);

 private:
  void open_tape(media::ByteReader image);
  void find_file();
  void choose_format();
  size_t read_tape(char* buffer, size_t size);
  void fault(const std::string& sentence) const;

  const Arguments& arguments_;
  Workspace& workspace_;
  std::optional<media::ByteReader> image_;
  std::optional<TapeSet> tape_;
  archives::Sample sample_;
  std::optional<media::Deblocker> deblocker_;
  std::string framed_;
  std::string_view unread_;
  uint64_t blocks_ = 0;
  size_t block_divisor_ = 0;
  std::optional<media::ByteReader> bytes_;
  std::optional<Framing> framing_;
  const media::Charset* charset_ = nullptr;
};

}  // namespace galaxy::workers::records
