/* The HAL on edgelit. This file takes the place of the vendor's, and is all that is new. */
#include <edgelit.h>

#include "hal.h"

void HAL_GPIO_Write(hal_pin pin, int level)
{
    if (pin == BACKLIGHT_ENABLE_PIN)
        edgelit_pin("en", level);
}

void HAL_Delay(uint32_t milliseconds)
{
    edgelit_wait_ns(milliseconds * 1000000ULL);
}

void HAL_PWM_Start(uint32_t hertz, uint32_t percent)
{
    uint64_t period_ns = 1000000000 / hertz;
    edgelit_pwm(period_ns, period_ns * percent / 100);
}

hal_status HAL_I2C_Write(uint8_t device, uint8_t reg, uint8_t value)
{
    uint8_t bytes[] = {reg, value};
    return edgelit_i2c(device >> 1, bytes, sizeof bytes, NULL, 0) ? HAL_ERROR : HAL_OK;
}

hal_status HAL_I2C_Read(uint8_t device, uint8_t reg, uint8_t *value)
{
    return edgelit_i2c(device >> 1, &reg, 1, value, 1) ? HAL_ERROR : HAL_OK;
}
