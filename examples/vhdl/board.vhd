-- The controller, its clock, and a bus with pull-ups. Python plays the chip, through `chip_*_o`.
library ieee;
use ieee.std_logic_1164.all;

entity board is
  port (
    rst, chip_scl_o, chip_sda_o : in std_logic;
    current : in std_logic_vector(3 downto 0);
    bl_en, bl_pwm, done, nacked : out std_logic
  );
end entity;

architecture bench of board is
  signal clk : std_logic := '0';
  signal scl, sda, scl_low, sda_low : std_logic;
begin
  -- It stops in the end, or GHDL would run for ever if Python failed to start.
  clk <= not clk after 500 ns when now < 1 sec else '0';

  scl <= '0' when scl_low = '1' or chip_scl_o = '0' else 'H';
  sda <= '0' when sda_low = '1' or chip_sda_o = '0' else 'H';

  controller : entity work.panel_setup
    port map (
      clk => clk, rst => rst, current => current, sda => sda, scl_low => scl_low,
      sda_low => sda_low, bl_en => bl_en, bl_pwm => bl_pwm, done => done, nacked => nacked
    );
end architecture;
