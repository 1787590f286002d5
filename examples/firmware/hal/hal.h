/* As much of a microcontroller vendor's HAL as the driver uses. */
#ifndef HAL_H
#define HAL_H

#include <stdint.h>

typedef enum { HAL_OK, HAL_ERROR } hal_status;
typedef enum { BACKLIGHT_ENABLE_PIN, STATUS_LED_PIN } hal_pin;

void HAL_GPIO_Write(hal_pin pin, int level);
void HAL_Delay(uint32_t milliseconds);
void HAL_PWM_Start(uint32_t hertz, uint32_t percent);

/* `device` is the address with its R/W bit, as many HALs want it. */
hal_status HAL_I2C_Write(uint8_t device, uint8_t reg, uint8_t value);
hal_status HAL_I2C_Read(uint8_t device, uint8_t reg, uint8_t *value);

#endif
