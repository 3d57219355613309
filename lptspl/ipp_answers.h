// What an IPP printer's status codes and keywords mean for a request. They are those of RFC 8011 and PWG
// 5100.
#pragma once

#include <string_view>

namespace galaxy {

enum class RefusalCause {
  request,  // This document or its owner: sending it again is no use, and others may still print.
  printer,  // It passes, or the operator has to mend it.
  either,   // The document is at fault if the printer would take the job without it.
};
// For a refused Print-Job. `message` is the printer's.
RefusalCause cause_of_refusal(int status, std::string_view message);

// Whether job-state-reasons, joined by commas, say that the document did not come out as it should.
bool tells_of_errors(std::string_view reasons);

}  // namespace galaxy
