/*verilator coverage_off*/

// Writes "cycle value" in cycle 0 and whenever `value` changes, so that Python need not wake.
module recorder #(
    parameter WIDTH = 1,
    parameter FILE  = ""
) (
    input clk,
    input [WIDTH-1:0] value
);
  integer file;
  longint cycle = 0;
  reg [WIDTH-1:0] last;

  always @(posedge clk) begin
    if (cycle == 0) file = $fopen(FILE, "w");
    if (cycle == 0 || value != last) $fdisplay(file, "%0d %h", cycle, value);
    last  = value;
    cycle = cycle + 1;
  end
endmodule

// Without this, an initial 1 would count as a rise, and settling at time 0 as branches taken.
module forget_time_zero;
  initial #1 $c("Verilated::threadContextp()->coveragep()->zero();");
endmodule

bind top forget_time_zero forget_time_zero ();
