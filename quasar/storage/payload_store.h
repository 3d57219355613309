// What a submission carries beside its options: its context and its files. An array's members share one.
#pragma once

#include "protocol/messages.h"
#include "quasar/storage/database.h"

namespace galaxy {

class PayloadStore {
 public:
  explicit PayloadStore(Database& database) : database_(database) {}

  // `bytes` is what it costs its owner. It is removed once release() has been called `uses` times.
  void add(int64_t payload, uid_t uid, const Context& context, int64_t uses, int64_t bytes);
  void retain(int64_t payload);
  void release(int64_t payload);
  // Whether an environment has been removed since the last call.
  bool take_erasure() { return std::exchange(erased_, false); }
  int64_t bytes_of(int64_t payload);
  // Throws Error if it is damaged.
  Context context(int64_t payload);

  // Takes over the upload's chunks. Returns the size of each file.
  std::vector<int64_t> add_files(int64_t payload, uid_t uid, const std::string& upload,
                                 const std::vector<Chunk>& chunks);
  // Adds a later text of a job's file, and returns its number as a file.
  int64_t add_version(int64_t payload, std::string_view text, bool keep_earlier);
  std::string chunk(int64_t payload, int64_t file, int64_t number);
  void drop_files(int64_t payload);

  void add_upload(uid_t uid, const Upload& upload, Time time);
  int64_t uploaded_bytes(uid_t uid);
  void drop_uploads_before(Time time);

 private:
  int64_t share_environment(uid_t uid, const Words& environment);

  Database& database_;
  bool erased_ = false;
};

}  // namespace galaxy
