#include "lptspl/ipp_answers.h"

#include "base/strings.h"

namespace galaxy {

RefusalCause cause_of_refusal(int status, std::string_view message) {
  switch (status) {
    case 0x0400:  // bad-request
    case 0x0401:  // forbidden
    case 0x040a:  // document-format-not-supported
    case 0x040b:  // attributes-or-values-not-supported
    case 0x040e:  // conflicting-attributes
    case 0x040f:  // compression-not-supported
      return RefusalCause::either;
    case 0x0404:  // not-possible, which is what CUPS says both of a full queue and of one user's quota
      return to_lower(message).find("quota") == std::string::npos ? RefusalCause::printer
                                                                  : RefusalCause::request;
    case 0x0403:  // not-authorized
    case 0x0408:  // request-entity-too-large
    case 0x0409:  // request-value-too-long, which libcups also makes of HTTP's 413
    case 0x0410:  // compression-error
    case 0x0411:  // document-format-error
    case 0x0412:  // document-access-error
    case 0x0508:  // job-canceled
      return RefusalCause::request;
    default:
      // From document-password-error to account-authorization-failed.
      return status >= 0x0418 && status <= 0x041f ? RefusalCause::request : RefusalCause::printer;
  }
}

bool tells_of_errors(std::string_view reasons) {
  for (const std::string& each : split(reasons, ',')) {
    const std::string_view reason = trim(each);
    if (reason.ends_with("-error") || reason.starts_with("unsupported-") ||
        reason.starts_with("job-canceled-"))
      return true;
    for (const char* bad : {"job-completed-with-errors", "errors-detected", "aborted-by-system",
                            "submission-interrupted", "cups-filter-crashed"}) {
      if (reason == bad) return true;
    }
  }
  return false;
}

}  // namespace galaxy
