/* Firmware that lights a TPS61177A at 60 % of 25 mA. It knows nothing of edgelit.
 *
 *     edgelit firmware tps61177a examples/firmware/hal/main.c examples/firmware/hal/hal_edgelit.c
 */
#include "hal.h"

#define TPS61177A 0x58
#define REG_CS 0xa1
#define CS_MILLIAMPS(ma) ((ma) - 15)

static hal_status backlight_start(unsigned milliamps)
{
    uint8_t code;

    HAL_GPIO_Write(BACKLIGHT_ENABLE_PIN, 1);
    HAL_Delay(5);
    if (HAL_I2C_Write(TPS61177A, REG_CS, CS_MILLIAMPS(milliamps)) != HAL_OK ||
        HAL_I2C_Read(TPS61177A, REG_CS, &code) != HAL_OK)
        return HAL_ERROR;
    return code == CS_MILLIAMPS(milliamps) ? HAL_OK : HAL_ERROR;
}

int main(void)
{
    if (backlight_start(25) != HAL_OK)
        return 1;
    HAL_PWM_Start(1000, 60);
    HAL_GPIO_Write(STATUS_LED_PIN, 1);
    return 0;
}
