// load_recording FILE: prints a recording's length and losses.

#include <cinttypes>
#include <cstdio>

#include <lpms.hpp>

int main(int argc, char **argv) try {
    if (argc != 2) {
        std::fprintf(stderr, "usage: load_recording FILE\n");
        return 2;
    }
    const auto samples = lpms::load(argv[1]);
    const double duration = samples.empty() ? 0 : samples.back().time - samples.front().time;
    std::uint64_t lost = 0;
    for (const lpms::Sample &sample : samples) {
        lost += sample.lost;
    }
    std::printf("%zu samples, %.2f s, %" PRIu64 " lost\n", samples.size(), duration, lost);
} catch (const lpms::Error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
