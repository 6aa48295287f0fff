// Replays a recording in the vendor's 26 columns, and compares each sample with the file's own row.

#include <algorithm>
#include <cmath>
#include <sstream>

#include "lpsensor/LpmsSensorManagerI.h"

static bool matches(const ImuData &d, std::string line) {
    const double got[] = {double(d.openMatId),
                          d.timeStamp,
                          0,
                          d.a[0],
                          d.a[1],
                          d.a[2],
                          d.g[0],
                          d.g[1],
                          d.g[2],
                          d.b[0],
                          d.b[1],
                          d.b[2],
                          d.r[0],
                          d.r[1],
                          d.r[2],
                          d.q[0],
                          d.q[1],
                          d.q[2],
                          d.q[3],
                          d.linAcc[0],
                          d.linAcc[1],
                          d.linAcc[2],
                          d.pressure,
                          d.altitude,
                          d.temperature,
                          d.hm.yHeave};
    const int frame_number = 2;
    std::replace(line.begin(), line.end(), ',', ' ');
    std::istringstream cells(line);
    for (int column = 0; column < 26; ++column) {
        double wanted = NAN;
        cells >> wanted;
        if (column == frame_number ||
            std::fabs(got[column] - wanted) <= 1e-6 * (1 + std::fabs(wanted)))
            continue;
        printf("column %d is %f in place of %f\n", column + 1, got[column], wanted);
        return false;
    }
    return true;
}

int main(int, char **argv) {
    LpmsSensorManagerI *manager = LpmsSensorManagerFactory();
    LpmsSensorI *sensor =
        manager->addSensor(DEVICE_LPMS_B2, std::string("replay:") + argv[1] + "?speed=0");
    std::ifstream file(argv[1]);
    std::string line;
    std::getline(file, line);
    ImuData data;
    int rows = 0;
    bool same = true;
    while (same && std::getline(file, line)) {
        same = sensor->getNextData(data) && data.frameCount == ++rows && matches(data, line);
    }
    same = same && !sensor->getNextData(data);
    delete manager;
    printf("%d rows\n", rows);
    return !same || rows == 0;
}
