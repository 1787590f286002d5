// Runs a chip on the commands of engine.py. The macros are made by build.py.
//
// A command is a letter and two hexadecimal numbers. Each is answered by "= CYCLE", after any
// other lines:
//   r UNTIL INPUTS   run with these inputs; "o CYCLE OUTPUTS" for each cycle with a change
//   w INDEX VALUE    write an EEPROM cell
//   e COUNT 0        read the EEPROM; "e VALUE" for each cell
module engine_bench;
    localparam STDIN = 32'h8000_0000, STDOUT = 32'h8000_0001;
    // A run pauses after this many evaluated cycles, so that its answer stays small.
    localparam MAX_CYCLES = 65536;
    localparam [`OUTPUT_BITS-1:0] FEEDBACK = `FEEDBACK_MASK;

    reg clk = 0, tick = 0;
    reg [`INPUT_BITS-1:0] driven = 0;
    wire [`OUTPUT_BITS-1:0] outputs;
    reg [4:0] nv_index = 0;
    reg nv_write = 0;
    reg [7:0] nv_wdata = 0;
    wire [7:0] nv_rdata;
    `CHIP chip(.clk(clk), `CONNECTIONS);

    // Set by the chip's modules whenever any of their variables changes.
    reg moved;
    reg skip, stopped;
    reg [`OUTPUT_BITS-1:0] seen = 0;
    reg [95:0] now = 0, ticks = 1, next_tick;

    task go_to_tick(input [95:0] count);
        begin
            ticks = count;
            next_tick = (count * `CLOCK_HZ + `TICK_HZ - 1) / `TICK_HZ;
        end
    endtask

    task clock;
        begin
            #1 moved = 0;
            clk = 1;
            #1 clk = 0;
        end
    endtask

    task note_outputs;
        if (outputs !== seen) begin
            $display("o %0h %b", now, outputs);
            stopped = ^outputs === 1'bx || ((outputs ^ seen) & FEEDBACK) != 0;
            seen = outputs;
        end
    endtask

    task run(input [95:0] horizon);
        // Whether a cycle without a tick, and one with, is known to leave this state as it is.
        reg still, still_at_tick;
        integer budget;
        begin
            note_outputs;
            {stopped, still, still_at_tick} = 0;
            budget = MAX_CYCLES;
            while (budget > 0 && now < horizon && !stopped) begin
                tick = now == next_tick;
                if (tick) go_to_tick(ticks + 1);
                clock;
                now = now + 1;
                budget = budget - 1;
                if (moved || !skip) begin
                    {still, still_at_tick} = 0;
                    note_outputs;
                end else begin
                    if (tick) still_at_tick = 1;
                    else still = 1;
                    if (still && still_at_tick)
                        go_to_tick((horizon - 1) * `TICK_HZ / `CLOCK_HZ + 1);
                    if (still) now = next_tick < horizon ? next_tick : horizon;
                end
            end
            tick = 0;
        end
    endtask

    reg [7:0] command;
    reg [95:0] first, second;
    integer index;
    initial begin
        skip = $test$plusargs("skip");
        go_to_tick(1);
        #1 while ($fscanf(STDIN, " %c %h %h", command, first, second) == 3) begin
            case (command)
                "r": begin
                    driven = second;
                    run(first);
                end
                "w": begin
                    {nv_write, nv_index, nv_wdata} = {1'b1, first[4:0], second[7:0]};
                    clock;
                    nv_write = 0;
                    #1;
                end
                "e": for (index = 0; index < first; index = index + 1) begin
                    nv_index = index;
                    #1 $display("e %b", nv_rdata);
                end
            endcase
            $display("= %0h", now);
            $fflush(STDOUT);
        end
        $finish;
    end
endmodule
