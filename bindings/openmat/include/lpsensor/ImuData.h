/* One sample in the vendor's units and signs. Vectors are x, y, z in the sensor's frame. */

#ifndef IMU_DATA
#define IMU_DATA

typedef struct _HeaveMotionModule {
    float yHeave; /* m */
} HeaveMotionModule;

/* Always zero. */
typedef struct _GaitTrackingModule {
    float zGait, zAmplitude, yGait, yAmplitude, frequency, velocity, symmetry;
    int zDirection, yDirection;
} GaitTrackingModule;

/* An output that is off reads as zero, and `q` and `rotationM` as the identity. */
typedef struct _ImuData {
    int openMatId;       /* the bus id */
    float a[3];          /* g; -1 on the axis that points up at rest */
    float g[3];          /* deg/s */
    float b[3];          /* microtesla */
    float w[3];          /* the sensor's angular-velocity output, deg/s */
    float r[3];          /* roll, pitch and yaw in degrees, sensor to world */
    float q[4];          /* w, x, y, z; turns world vectors into sensor vectors */
    float rotationM[9];  /* the matrix of `q`, row by row */
    float rotOffsetM[9]; /* the identity */
    float aRaw[3];       /* `a` before calibration */
    float gRaw[3];       /* `g` before calibration */
    float bRaw[3];       /* `b` before calibration */
    float pressure;      /* kPa */
    int frameCount;      /* counted on the host, from 1 */
    float linAcc[3];     /* g; against the motion on generation 1, otherwise with it */
    float gTemp;         /* zero */
    float altitude;      /* m */
    float temperature;   /* degrees Celsius */
    double timeStamp;    /* s on the sensor's clock */
    HeaveMotionModule hm;
    GaitTrackingModule gm;
    float heave; /* equal to hm.yHeave */
} ImuData;

#endif
