// What the switches of SUBMIT, PRINT and QUEUE have in common.
#pragma once

#include "protocol/dec_line.h"

namespace galaxy {

// The switches that requests of both kinds take, and the same as options of `galaxy`. False for any other.
Words common_switch_names();
bool translate_common_switch(const DecSwitch& given, Words& options);
const std::string& value_of(const DecSwitch& given);
// The full name of the switch's value.
std::string keyword_of(const DecSwitch& given, const Words& keywords);
// `message`, with the switches of `line` in place of the options that they became.
std::string in_typed_terms(std::string message, const DecLine& line);

}  // namespace galaxy
