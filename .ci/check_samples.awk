# Checks the CSV of `lpms stream` from a simulated sensor that lies level: `count` rows, in order,
# with gravity up and a unit quaternion.

function far(value, wanted, tolerance) {
    return value < wanted - tolerance || value > wanted + tolerance
}

function cell(name) {
    return $column[name] + 0
}

# BusyBox's awk has no `^`.
function square(name) {
    return cell(name) * cell(name)
}

BEGIN { FS = "," }

NR == 1 {
    for (i = 1; i <= NF; i++) column[$i] = i
    next
}

{
    norm = square("quat_w") + square("quat_x") + square("quat_y") + square("quat_z")
    if (far(cell("acc_z"), 9.81, 0.2) || far(norm, 1, 0.001) || (NR > 2 && cell("time") <= time)) {
        print "wrong sample: " $0
        wrong = 1
    }
    time = cell("time")
}

END {
    if (NR != count + 1) print "expected a header and " count " rows, not " NR " lines"
    exit wrong || NR != count + 1
}
