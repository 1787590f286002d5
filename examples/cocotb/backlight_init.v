// The design under test: after `start`, it sets a TPS60251's main current and switches the bank on.
module backlight_init #(
    parameter QUARTER = 8  // cycles to a quarter of an SCL period: 375 kHz from 12 MHz
) (
    input  wire       clk,
    input  wire       start,
    input  wire [5:0] current,
    input  wire       sda,
    output reg        scl_low = 0,
    output reg        sda_low = 0,
    output reg        busy = 0,
    output reg        nacked = 0
);
  localparam [7:0] ADDRESS = {7'h77, 1'b0};
  localparam [4:0] START = 0, STOP = 28;

  reg [3:0] cycle = 0;
  reg [1:0] quarter = 0;
  reg [4:0] slot = 0;  // the START, 27 bits, and the STOP
  reg       second = 0;

  wire [15:0] write = second ? 16'h00_21 : {8'h02, 2'b00, current};
  // SDA in each slot, the first on the left. It is released for the acknowledges.
  wire [28:0] levels = {1'b1, ADDRESS, 1'b1, write[15:8], 1'b1, write[7:0], 1'b1, 1'b0};

  always @(posedge clk) begin
    if (!busy) begin
      busy <= start;
      if (start) nacked <= 0;
    end else if (cycle != QUARTER - 1) begin
      cycle <= cycle + 1;
    end else begin
      cycle   <= 0;
      quarter <= quarter + 1;
      case (quarter)
        0: scl_low <= slot != START;
        1: sda_low <= !levels[STOP-slot];
        2: scl_low <= 0;
        3: begin
          if (slot == START || slot == STOP) sda_low <= !sda_low;
          else if (slot % 9 == 0 && sda) nacked <= 1;
          slot <= slot == STOP ? START : slot + 1;
          if (slot == STOP) {busy, second} <= {!second, !second};
        end
      endcase
    end
  end
endmodule
