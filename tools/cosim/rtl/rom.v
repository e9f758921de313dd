// The codebook ROM, from the image that `chipsim rom export` writes. A read takes effect within its cycle.
// Only time components use the second port: a time and its weight are read together.
module rom #(
    parameter IMAGE = "rom.mem",
    parameter CELLS = 2784,
    parameter BITS = 8,
    parameter ADDRESS_BITS = $clog2(CELLS + 1)
) (
    input [ADDRESS_BITS-1:0] address,
    output [BITS-1:0] data,
    input [ADDRESS_BITS-1:0] weight_address,
    output [BITS-1:0] weight_data
);
    reg [BITS-1:0] cells[0:CELLS-1];
    initial $readmemh(IMAGE, cells);

    assign data = cells[address];
    assign weight_data = cells[weight_address];
endmodule
