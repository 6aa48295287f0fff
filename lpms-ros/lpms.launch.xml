<!-- ros2 launch lpms.launch.xml address:=/dev/ttyUSB0 namespace:=/robot -->
<launch>
  <arg name="address" default="/dev/ttyUSB0" description="The sensor's address, with any options"/>
  <arg name="namespace" default="/" description="What the topics begin with"/>
  <arg name="frame_id" default="imu_link" description="The frame of the messages"/>
  <executable name="lpms" output="screen" respawn="true" respawn_delay="1"
              cmd="lpms serve --wait $(var address) --to ros2:$(var namespace)?frame_id=$(var frame_id)"/>
</launch>
