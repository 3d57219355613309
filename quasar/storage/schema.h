// The database's tables, its version, and the making and copying of its file.
#pragma once

#include "quasar/storage/database.h"

namespace galaxy {

// Opens the database, migrating an older one. One that is damaged, empty or from a later release is refused
// untouched. A new one is made only where none has ever been.
std::unique_ptr<Database> open_queue_database(const std::string& path);

// From `version`, which is 0 for an empty database, to this release's, in one transaction.
void migrate(Database& database, int64_t version);

// A consistent copy in one file, made while QUASAR may be writing.
void back_up_database(const std::string& path, const std::string& copy);

}  // namespace galaxy
