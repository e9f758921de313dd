// The endpoint logic: finds one word in the envelope's levels, and holds its length until `reset`.
// Thresholds are level codes. Versions 1 and 2 use START_LEVEL alone, and version 1 does not back up.
module endpoint #(
    parameter VERSION = 3,
    parameter LEVEL_BITS = 10,
    parameter START_LEVEL = 200,
    parameter PULSE_LEVEL = 240,
    parameter END_LEVEL = 160,
    parameter STORE_FRAMES = 400,
    parameter BACKUP_FRAMES = 40,
    parameter MAX_PAUSE_FRAMES = 20,
    parameter MIN_PULSE_FRAMES = 0,
    parameter COUNT_BITS = $clog2(STORE_FRAMES + 1)
) (
    input clock,
    input reset,
    input frame_ends,  // `level` is valid
    input [LEVEL_BITS-1:0] level,
    output reg [2:0] state,
    output closed,
    output reg [COUNT_BITS-1:0] length,  // the word's frames, the back-up included
    output reg [COUNT_BITS-1:0] written  // those, and the closing pause
);
    localparam [2:0] LISTEN = 0, RECORD = 1, PAUSE = 2, DONE = 3, FULL = 4;
    localparam BACKUP = VERSION == 1 ? 0 : BACKUP_FRAMES;
    localparam MAX_PAUSE = VERSION == 3 ? MAX_PAUSE_FRAMES : 0;
    localparam MIN_PULSE = VERSION == 3 ? MIN_PULSE_FRAMES : 0;

    wire pulse = level >= (VERSION == 3 ? PULSE_LEVEL : START_LEVEL);
    wire quiet = level < (VERSION == 3 ? END_LEVEL : START_LEVEL);
    assign closed = state >= DONE;

    reg [COUNT_BITS-1:0] age, kept, pause;
    reg [BACKUP:0] loud;  // bit n: the level was above START_LEVEL n frames ago

    // Version 2 keeps all that the ring holds; version 3 keeps it from its oldest loud frame.
    function [COUNT_BITS-1:0] oldest(input [BACKUP:0] frames);
        integer n;
        begin
            oldest = 0;
            for (n = 1; n <= BACKUP; n = n + 1) if (frames[n]) oldest = n;
        end
    endfunction
    wire [COUNT_BITS-1:0] backup = VERSION == 3 ? oldest(loud) : age;

    wire [COUNT_BITS-1:0] next_written = written + 1'b1;
    wire [COUNT_BITS-1:0] next_pause = state == PAUSE ? pause + 1'b1 : 1'b0;
    wire sounding = state == RECORD ? !quiet : pulse;
    wire long_enough = next_written > MIN_PULSE;  // once true it stays so, since `written` only grows
    wire full = next_written - kept == STORE_FRAMES - BACKUP;

    always @(posedge clock)
        if (reset) begin
            state <= LISTEN;
            age <= 0;
            loud <= 0;
        end else if (frame_ends && state == LISTEN) begin
            if (pulse) begin
                state <= RECORD;
                {kept, written, length} <= {3{backup}};
                age <= 0;
                loud <= 0;
            end else begin
                loud <= (loud | (level >= START_LEVEL)) << 1;
                if (age != BACKUP) age <= age + 1'b1;
            end
        end else if (frame_ends && !closed) begin
            written <= next_written;
            pause <= next_pause;
            if (state == RECORD || pulse) length <= next_written;
            if (sounding) state <= full ? FULL : RECORD;
            else if (!long_enough) state <= LISTEN;
            else if (next_pause == MAX_PAUSE) state <= DONE;
            else state <= full ? FULL : PAUSE;
        end
endmodule
