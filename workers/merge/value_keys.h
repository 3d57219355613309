// Keys that are compared by value: the fields of delimited text, and packed, zoned and binary numbers.
#pragma once

#include <string>
#include <string_view>

#include "workers/merge/ordering.h"

namespace galaxy::workers::merge {

// Bytes that are in the order of the record's keys, of which no record's are the start of another's. They lie
// in `buffer`, with zeros after them up to the size of a KeyPrefix. Throws BadKey.
std::string_view value_key(std::string_view record, const std::vector<ControlField>& fields,
                           const Delimited& delimited, std::vector<char>& buffer);
// One key, for a message.
std::string show_value(std::string_view record, const ControlField& field, const Delimited& delimited);

}  // namespace galaxy::workers::merge
