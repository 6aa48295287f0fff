#pragma once

#include "ImuData.h"
#include "lpms.h"

namespace openmat {

// A sample with every output off.
inline ImuData blank_data() {
    ImuData data{};
    data.q[0] = 1;
    for (int i = 0; i < 9; i += 4)
        data.rotationM[i] = data.rotOffsetM[i] = 1;
    return data;
}

// What the vendor's library makes of this sample from this sensor, except for `frameCount`.
ImuData to_vendor(const lpms_sample &sample, const lpms_info &info);

} // namespace openmat
