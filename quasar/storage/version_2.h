#pragma once

#include "quasar/storage/database.h"

namespace galaxy {

// Version 2 stores arrays, attempts, and each distinct environment once. The caller holds the transaction.
void migrate_to_version_2(Database& database);

}  // namespace galaxy
