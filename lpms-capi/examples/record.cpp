// record FILE [ADDRESS...]: records several sensors while it prints 50 aligned moments.

#include <cinttypes>
#include <cstdio>

#include <lpms.hpp>

int main(int argc, char **argv) try {
    if (argc < 2) {
        std::fputs("usage: record FILE [ADDRESS...]\n", stderr);
        return 2;
    }
    lpms::Group group(argc > 2 ? std::vector<std::string>(argv + 2, argv + argc)
                               : std::vector<std::string>(2, "sim:"));
    lpms::Recorder recorder = group.record(argv[1]);

    for (int i = 0; i < 50; ++i) {
        const lpms::Moment moment = group.read(50, 1).at(0);
        std::printf("%.3f", moment[0].host_time);
        for (const lpms::Sample &sample : moment) {
            std::printf("  yaw %6.3f", sample.euler[2]);
        }
        std::printf("\n");
    }
    std::printf("%" PRIu64 " samples recorded\n", recorder.stop().samples);
} catch (const lpms::Error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
