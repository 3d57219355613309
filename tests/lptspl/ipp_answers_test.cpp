// The codes and keywords are those of RFC 8011, appendix B and section 5.3.8.
#include "lptspl/ipp_answers.h"

#include <gtest/gtest.h>

namespace galaxy {
namespace {

TEST(IppAnswers, OnlyWhatIsWrongWithOneRequestFailsIt) {
  for (const int status : {0x0403, 0x0408, 0x0411, 0x0412, 0x041b})
    EXPECT_EQ(cause_of_refusal(status, ""), RefusalCause::request) << status;
  for (const int status : {0x0402, 0x0405, 0x0406, 0x0500, 0x0502, 0x0505, 0x0506, 0x0507, 0x1001})
    EXPECT_EQ(cause_of_refusal(status, ""), RefusalCause::printer) << status;
  EXPECT_EQ(cause_of_refusal(0x040a, ""), RefusalCause::either);
  EXPECT_EQ(cause_of_refusal(0x0404, "Too many active jobs."), RefusalCause::printer);
  EXPECT_EQ(cause_of_refusal(0x0404, "Quota limit reached."), RefusalCause::request);
}

TEST(IppAnswers, WarningsAreNoErrors) {
  for (const char* reasons :
       {"job-completed-with-errors", "job-printing, document-format-error", "unsupported-compression"})
    EXPECT_TRUE(tells_of_errors(reasons)) << reasons;
  for (const char* reasons :
       {"", "job-completed-successfully", "job-completed-with-warnings", "printer-stopped"})
    EXPECT_FALSE(tells_of_errors(reasons)) << reasons;
}

}  // namespace
}  // namespace galaxy
