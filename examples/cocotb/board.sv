// The controller and the chip on one bus. ChipBench finds the chip's ports here by their names.
module board (
    // The controller's side
    input logic start,
    input logic [5:0] current,
    output logic busy, nacked,
    // The chip's enable, and its comparators, which ChipBench works out from the supply and the LEDs
    input logic en, vin_ok, vin_up, headroom_low, vin_high,
    input logic [6:0] open_lamp
);
  logic clk = 0;
  always #41.666 clk <= !clk;

  wire scl_low, sda_low, sda_oe;
  wire scl_i = !scl_low;
  wire sda_i = !sda_low && !sda_oe;

  wire ready, pump_en, soft_start, pump_boost, phase1, phase2;
  wire dm1, dm2, dm3, dm4, dm5, ds1, ds2;
  wire [6:0] live, enable_code;
  wire [5:0] sub_code, main_code;
  wire [7:0] aux_code;

  backlight_init controller (.sda(sda_i), .*);
  tps60251 chip (.*);
endmodule
