#include "batcon/gpus.h"

#include <gtest/gtest.h>

namespace galaxy {
namespace {

GpuSurvey survey_of(std::string_view output) {
  return parse_gpu_survey(output, [](pid_t process) { return process == 7; });
}

TEST(GpuSurvey, ADeviceIsTakenByAnyProcessThatIsNotKnownToBeOurs) {
  const GpuSurvey survey = survey_of(
      "WARNING: infoROM is corrupted at gpu 0000:04:00.0\n0, GPU-a\n1, GPU-b\n2, GPU-c\n3, GPU-d\nPROCESSES\n"
      "GPU-a, 7\nGPU-b, 7\nGPU-b, 8\nGPU-d, [N/A]\nEND\n");
  EXPECT_EQ(survey.count, 4);
  EXPECT_EQ(survey.taken, (Words{"1", "3"}));
  EXPECT_EQ(survey.fault, "");
}

TEST(GpuSurvey, AnAnswerThatIsCutShortIsAFault) {
  EXPECT_EQ(survey_of("0, GPU-a\nPROCESSES\n").fault, "nvidia-smi does not answer");
  EXPECT_EQ(survey_of("").fault, "nvidia-smi does not answer");
  EXPECT_EQ(survey_of("No devices were found\n").fault, "nvidia-smi failed: No devices were found");
}

}  // namespace
}  // namespace galaxy
