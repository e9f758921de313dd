// The downsampler's control: says when, in one pass, each of FRAMES frames is written to the VQ memory.
// It needs no divider: an accumulator holds the next frame's place in units of 1 / MODULUS of a sample.
module downsampler #(
    parameter FRAMES = 40,
    parameter LINEAR = 0,
    parameter WRITE_CYCLES = 160,
    parameter COUNT_BITS = 9,
    parameter FRAME_BITS = $clog2(FRAMES)
) (
    input clock,
    input reset,
    input start,  // the pass's reset cycle
    input [COUNT_BITS-1:0] samples,  // envelope samples in the pass; it must hold still
    input sample_ends,  // an envelope sample is ready; never while `writing`
    output writing,  // the replay must stand still
    output write_starts,
    output reg [FRAME_BITS-1:0] frame,
    output [COUNT_BITS-1:0] index,  // the sample that the frame takes
    output [FRAME_BITS:0] remainder,  // for LINEAR, the next sample's share, over MODULUS
    output finishing  // the pass's last cycle
);
    localparam MODULUS = 2 * (FRAMES - 1);
    // Nearest rounds the place. Linear takes its ceiling, since it must wait for the later sample of two.
    localparam BIAS = LINEAR ? MODULUS - 1 : MODULUS / 2;

    reg [COUNT_BITS+FRAME_BITS+1:0] ahead;  // of the latest sample, BIAS included
    reg [COUNT_BITS-1:0] latest;
    reg [$clog2(WRITE_CYCLES+1)-1:0] elapsed_cycles;
    reg running;

    wire write_ends = writing && elapsed_cycles == WRITE_CYCLES - 1;
    wire between = LINEAR && ahead != BIAS;
    assign writing = running && ahead < MODULUS;
    assign write_starts = writing && elapsed_cycles == 0;
    assign index = latest - between;
    assign remainder = !LINEAR ? ahead : between ? ahead + 1'b1 : 1'b0;
    assign finishing = write_ends && frame == FRAMES - 1;

    always @(posedge clock)
        if (reset) running <= 0;
        else if (start) begin
            running <= 1;
            ahead <= BIAS + MODULUS;
            latest <= {COUNT_BITS{1'b1}};
            frame <= 0;
            elapsed_cycles <= 0;
        end else if (write_ends) begin
            running <= !finishing;
            ahead <= ahead + 2 * (samples - 1'b1);
            frame <= frame + 1'b1;
            elapsed_cycles <= 0;
        end else if (writing) elapsed_cycles <= elapsed_cycles + 1'b1;
        else if (sample_ends) begin
            ahead <= ahead - MODULUS;
            latest <= latest + 1'b1;
        end
endmodule
