// lpms: driver for LP-RESEARCH's LPMS motion sensors. SPDX-License-Identifier: MIT OR Apache-2.0
//
// The C++17 interface: header-only, over the C library. lpms.h has the details of each call.
// A failure throws lpms::Error. Text is UTF-8. Names in lpms::detail may change in any release.

#ifndef LPMS_HPP
#define LPMS_HPP

#include "lpms/analysis.hpp"
#include "lpms/body.hpp"
#include "lpms/calibration.hpp"
#include "lpms/dbc.hpp"
#include "lpms/error.hpp"
#include "lpms/event.hpp"
#include "lpms/files.hpp"
#include "lpms/fit.hpp"
#include "lpms/fusion.hpp"
#include "lpms/group.hpp"
#include "lpms/info.hpp"
#include "lpms/keys.hpp"
#include "lpms/log.hpp"
#include "lpms/operation.hpp"
#include "lpms/pipe.hpp"
#include "lpms/ports.hpp"
#include "lpms/publisher.hpp"
#include "lpms/recorder.hpp"
#include "lpms/sample.hpp"
#include "lpms/sensor.hpp"
#include "lpms/settings.hpp"
#include "lpms/subscription.hpp"
#include "lpms/timeout.hpp"
#include "lpms/timing.hpp"
#include "lpms/value.hpp"

#endif
